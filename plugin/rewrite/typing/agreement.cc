#include "rewrite/typing/agreement.h"

namespace aliasfi {
namespace {

// A *beginning* stands for the offsets and the types of all the scalars before some place in a record.
// Adjacent scalars of one type count as one run, so that an array equals as many fields.
struct Beginning {
  uint64_t earlier_runs = 0;
  int64_t scalar = 0;  // The identity of the last run's type.
  int64_t start = 0;
  int64_t end = 0;

  uint64_t hash() const { return mix(mix(earlier_runs, scalar), mix(start, end)); }
  Beginning then(int64_t identity, int64_t offset, int64_t size) const {
    return identity == scalar && offset == end ? Beginning{earlier_runs, scalar, start, offset + size}
                                               : Beginning{hash(), identity, offset, offset + size};
  }
  Beginning then_other(uint64_t what) const { return {mix(hash(), what)}; }
};

class Beginnings {
 public:
  Beginnings(const PreparedProgram& program, TypeRules& rules) : program_(program), rules_(rules) {}

  void add(TypeId record) {
    parts_ = 0;
    const uint64_t layout = after({.scalar = record}, 0, {}, 0).hash();
    for (const auto& [field, beginning] : std::exchange(found_, {}))
      rules_.note_place(program_, field, {beginning, layout, names_in(field.record)});
  }

 private:
  uint64_t names_in(TypeId record) {
    return memoised(names_, record, [&] {
      uint64_t hash = 0;
      for (const Field& member : program_.types[record].fields) hash = mix(hash, member.name.index);
      return hash;
    });
  }

  // Notes the scalars of `field`, and returns the beginning of what follows it.
  Beginning after(const AccessType& field, int64_t offset, Beginning beginning, int depth) {
    const Type& type = program_.types[field.scalar];
    if (depth > kDeepestNesting || ++parts_ > kMostParts) return beginning;
    if (!type.is_aggregate()) return after_scalar(field, offset, beginning);
    if (type.kind == TypeKind::Array) {
      Beginning first =
          after({field.kind, type.element, field.record, field.at}, offset, beginning, depth + 1);
      const int64_t element = program_.types[type.element].size;
      if (type.size == element) return first;
      if (first.start > offset || first.end != offset + element) return first.then_other(type.size);
      first.end = offset + type.size;
      return first;
    }
    for (const Field& member : type.fields) {
      const Beginning next =
          after({AccessKind::Plain, member.type, field.scalar, Offsets::exactly(member.offset)},
                std::min(offset + member.offset, kFar), beginning, depth + 1);
      if (type.kind == TypeKind::Record) beginning = next;
    }
    return type.kind == TypeKind::Record ? beginning : beginning.then_other(mix(offset, type.size));
  }

  bool leads_to_record(const Type& pointer) const {
    const Type* pointee = pointer.element ? &program_.types[pointer.element] : nullptr;
    return pointee && (pointee->is_aggregate() || pointee->kind == TypeKind::Pointer);
  }

  Beginning after_scalar(const AccessType& field, int64_t offset, Beginning beginning) {
    const Type& type = program_.types[field.scalar];
    // C++ gives a class with virtual functions no common beginning with any other.
    if (is_table_pointer(program_, field))
      beginning = Beginning().then_other(program_.types[field.record].identity);
    found_.emplace_back(field, mix(mix(beginning.hash(), offset), type.identity));
    // Units may declare one field with types that are only compatible, as `void (*)()` is with most others.
    // The nameless structs of <sys/queue.h> all have one identity, and are not such a field.
    if (type.kind == TypeKind::Pointer &&
        (program_.types[field.record].name != kEmptyString || !leads_to_record(type)))
      found_.emplace_back(field, mix(program_.types[field.record].identity, ~field.at.first));
    return beginning.then(is_function_pointer(program_, field.scalar) ? Type::kVoidPointer : type.identity,
                          offset, type.size);
  }

  const PreparedProgram& program_;
  TypeRules& rules_;
  std::vector<std::pair<AccessType, uint64_t>> found_;  // With their beginnings.
  HashMap<TypeId, uint64_t> names_;
  int parts_ = 0;
};

}  // namespace

void note_agreeing_fields(const PreparedProgram& program, TypeRules& rules) {
  Beginnings beginnings(program, rules);
  HashSet<uint64_t> seen;
  for (TypeId id : program.types.ids())
    if (!program.types[id].fields.empty() && seen.insert(shape_of(program, id)).second) beginnings.add(id);
}

}  // namespace aliasfi
