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
  // An integer that is copied to or from a record may be part of a buffer, and hold any pointer's bytes.
  const bool is_buffer = is_one_word(own) && program.types[own].identity == Type::kWord && other &&
                         program.types[other].is_aggregate();
  if (is_one_word(own)) return build.access_type({is_buffer ? AccessKind::Packed : AccessKind::Plain, own});
  return is_one_word(other) ? build.access_type({AccessKind::Packed, other}) : kRawAccess;
}

TypeId followed_pointee(const Program& program, TypeId pointee) {
  return pointee && !program.types[pointee].is_number() ? pointee : TypeId();
}

}  // namespace aliasfi
