#include "program/ir/scalars.h"

#include <algorithm>
#include <numeric>

#include "base/support/algorithm.h"
#include "base/support/hash.h"

namespace aliasfi {
namespace {

class Walk {
 public:
  Walk(const Program& program, const std::function<void(const Scalar&)>& visit)
      : program_(program), visit_(visit) {}

  // `wanted` counts from the start of the type, and `place` has where that start is.
  void enter(TypeId id, Span wanted, Scalar place, int depth) {
    const Type& type = program_.types[id];
    if (depth > kDeepestNesting || ++parts_ > kMostParts || !reaches(wanted, type)) return;
    if (type.kind == TypeKind::Array) return enter_element(type, wanted, place, depth);
    if (type.is_aggregate()) return enter_fields(id, wanted, place, depth);
    place.bytes.size = std::max<int64_t>(type.size, 1);
    place.field.scalar = id;

    visit_(place);
  }

 private:
  bool has_pointers(TypeId id, int depth) {
    const Type& type = program_.types[id];
    if (type.kind == TypeKind::Pointer || depth > kDeepestNesting || ++parts_ > kMostParts) return true;
    if (type.kind == TypeKind::Array) return has_pointers(type.element, depth + 1);

    return any_of(type.fields, [&](const Field& field) { return has_pointers(field.type, depth + 1); });
  }

  bool reaches(const Span& wanted, const Type& type) {
    return overlap(wanted, Span::of(0, type.size)) ||
           (type.is_aggregate() && overlap(wanted, Span::of(0, extent_of(type))));
  }

  // A record may end in an array of unknown length.
  int64_t extent_of(const Type& type) { return is_open(type, 0) ? kFar : type.size; }

  bool is_open(const Type& type, int depth) {
    if (type.fields.empty() || depth > kDeepestNesting || ++parts_ > kMostParts)
      return type.is_aggregate() && type.size == 0;
    return any_of(std::span(type.fields).last(type.kind == TypeKind::Union ? type.fields.size() : 1),
                  [&](const Field& field) { return is_open(program_.types[field.type], depth + 1); });
  }

  static void move(Scalar& place, const Offsets& by) {
    place.bytes.at = place.bytes.at + by;
    if (place.in_union) place.in_union_at = place.in_union_at + by;
  }

  void enter_element(const Type& array, Span wanted, Scalar place, int depth) {
    const int64_t size = std::max<int64_t>(program_.types[array.element].size, 1);
    wanted.at = Offsets::multiples(std::gcd(wanted.at.stride, size), wanted.at.first);
    move(place, Offsets::series(0, extent_of(array) - size, size));
    if (place.filler_size == 0 && !is_in_opaque_member_ && !has_pointers(array.element, depth))
      place.filler_size = extent_of(array);
    enter(array.element, wanted, place, depth + 1);
  }

  void enter_fields(TypeId id, const Span& wanted, Scalar place, int depth) {
    const Type& record = program_.types[id];
    if (record.kind == TypeKind::Union && !place.in_union) place.in_union = id;

    for (const Field& field : candidates(record, wanted)) {
      Scalar inner = place;
      inner.field = {.record = id, .at = Offsets::exactly(field.offset)};
      move(inner, inner.field.at);
      // The C library sizes its opaque types, such as a mutex, by an array that no program may use.
      const bool was_opaque = is_in_opaque_member_;
      is_in_opaque_member_ |= record.kind == TypeKind::Union && program_.text(field.name) == "__size";
      enter(field.type, Offsets::exactly(-field.offset) + wanted, inner, depth + 1);
      is_in_opaque_member_ = was_opaque;
    }
  }

  // Generated code has records with thousands of fields.
  std::span<const Field> candidates(const Type& record, const Span& wanted) const {
    if (record.kind == TypeKind::Union || wanted.at.endless()) return record.fields;
    const auto after = std::ranges::upper_bound(record.fields, wanted.at.first, {}, &Field::offset);
    // An empty member may lie inside another, and bit-fields share an offset with their neighbours.
    auto first = after;
    while (first != record.fields.begin() && program_.types[(--first)->type].size <= 1) {
    }
    if (first != after) first = std::ranges::lower_bound(record.fields, first->offset, {}, &Field::offset);
    return {first, std::ranges::lower_bound(after, record.fields.end(), wanted.end(), {}, &Field::offset)};
  }

  const Program& program_;
  const std::function<void(const Scalar&)>& visit_;
  bool is_in_opaque_member_ = false;
  int parts_ = 0;
};

}  // namespace

void for_each_scalar(const Program& program, TypeId type, const Span& bytes,
                     const std::function<void(const Scalar&)>& visit) {
  Walk(program, visit).enter(type, {bytes.at, bytes.size}, {}, 0);
}

uint64_t shape_of(const Program& program, TypeId id) {
  const Type& type = program.types[id];
  uint64_t shape = mix(mix(type.identity, type.size), static_cast<int>(type.kind));
  for (const Field& field : type.fields)
    shape = mix(mix(shape, field.offset), program.types[field.type].identity);
  return shape;
}

bool is_table_pointer(const Program& program, const AccessType& field) {
  return field.record && field.at == Offsets() && !program.types[field.record].fields.empty() &&
         program.text(program.types[field.record].fields.front().name) == "_vptr";
}

// A function is stored as void, so only the identity tells its pointer from `void *`.
bool is_function_pointer(const Program& program, TypeId id) {
  const Type& type = program.types[id];
  if (type.kind != TypeKind::Pointer || !type.element || type.identity == Type::kVoidPointer) return false;
  return program.types[type.element].kind == TypeKind::Scalar && program.types[type.element].size == 0;
}

TypeId without_arrays(const Program& program, TypeId type) {
  for (int depth = 0; type && program.types[type].kind == TypeKind::Array && depth < kDeepestNesting; ++depth)
    type = program.types[type].element;
  return type;
}

}  // namespace aliasfi
