#include "rewrite/typing/prototypes.h"

#include "base/support/algorithm.h"
#include "program/ir/scalars.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {

void share_prototypes(PreparedProgram& program) {
  std::map<std::pair<int64_t, int64_t>, TypeId> prototyped;
  for (const Type& record : program.types)
    for (const Field& field : record.fields)
      if (record.kind == TypeKind::Record && is_function_pointer(program, field.type))
        prototyped.emplace(std::pair(record.identity, field.offset), field.type);
  const auto complete = [&](int64_t record, int64_t offset, TypeId& scalar) {
    if (!scalar || !program.types[scalar].lacks_prototype) return;
    if (const auto found = prototyped.find({record, offset}); found != prototyped.end())
      scalar = found->second;
  };
  for (Type& record : program.types)
    for (Field& field : record.fields) complete(record.identity, field.offset, field.type);
  for (AccessType& access : program.access_types)
    if (access.record) complete(program.types[access.record].identity, access.at.first, access.scalar);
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
