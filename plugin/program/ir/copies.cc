#include "program/ir/copies.h"

namespace aliasfi {

AccessTypeId end_of_copy(Builder& build, TypeId own, TypeId other, int64_t size) {
  const Program& program = build.program();
  const auto is_one_number = [&](TypeId type) {
    return type && program.types[type].is_number() && size > 1 && program.types[type].size == size;
  };
  const auto is_one_word = [&](TypeId type) {
    return type && program.types[type].carries_address() && program.types[type].size == size;
  };
  if (is_one_number(own) || is_one_number(other)) return kNumberAccess;
  if (is_one_word(own)) return build.access_type({.scalar = own});
  return is_one_word(other) ? build.access_type({AccessKind::Packed, other}) : kRawAccess;
}

TypeId followed_pointee(const Program& program, TypeId pointee) {
  return pointee && !program.types[pointee].is_number() ? pointee : TypeId();
}

}  // namespace aliasfi
