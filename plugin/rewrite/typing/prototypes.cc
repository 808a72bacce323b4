#include "rewrite/typing/prototypes.h"

#include "base/support/algorithm.h"
#include "program/ir/scalars.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

// None if the type leads to no function.
std::optional<int64_t> merged_identity(const Program& program, TypeId id, int depth = 0) {
  id = without_arrays(program, id);
  if (!id || program.types[id].kind != TypeKind::Pointer || depth > kDeepestNesting) return std::nullopt;
  if (program.types[id].lacks_prototype || is_function_pointer(program, id)) return Type::pointer_to(0);
  const std::optional<int64_t> pointee = merged_identity(program, program.types[id].element, depth + 1);
  return pointee ? std::optional(Type::pointer_to(*pointee)) : std::nullopt;
}

bool lacks_prototype(const Program& program, TypeId id) {
  id = without_arrays(program, id);
  return id && program.types[id].lacks_prototype;
}

bool has_field_declared_both_ways(const Program& program) {
  HashSet<uint64_t> with;
  HashSet<uint64_t> without;
  for (const Type& record : program.types)
    for (const Field& field : record.fields) {
      const uint64_t place = mix(mix(record.identity, field.offset), field.name.index);
      if (lacks_prototype(program, field.type))
        without.insert(place);
      else if (is_function_pointer(program, without_arrays(program, field.type)))
        with.insert(place);
    }
  return any_of(without, [&](uint64_t place) { return with.contains(place); });
}

}  // namespace

void merge_function_pointers(PreparedProgram& program) {
  const auto points_to_one = [&](const Type& type) {
    return type.kind == TypeKind::Pointer && lacks_prototype(program, type.element);
  };
  const bool merges_all = has_field_declared_both_ways(program);
  if (!merges_all && !any_of(program.types, points_to_one)) return;
  for (TypeId id : program.types.ids())
    if (const std::optional<int64_t> merged = merged_identity(program, id);
        merged && (merges_all || *merged != Type::pointer_to(0)))
      program.types[id].identity = *merged;
}

void join_fields_without_prototype(const PreparedProgram& program, TypeRules& rules) {
  std::vector<LeafId> fields;
  std::vector<LeafId> plain;
  for (const AccessType& access : program.access_types) {
    if (!access.scalar || access.kind != AccessKind::Plain) continue;
    if (access.record && program.types[access.scalar].lacks_prototype)
      fields.push_back(rules.leaf_of(program, access));
    if (!access.record && is_function_pointer(program, access.scalar))
      plain.push_back(rules.leaf_of(program, access));
  }
  sort_unique(fields);
  sort_unique(plain);
  for (LeafId field : fields)
    for (LeafId other : plain) rules.join(field, other);
}

}  // namespace aliasfi
