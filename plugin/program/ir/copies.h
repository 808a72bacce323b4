// The types of the two ends of a memcpy, for GCC's folded forms and the library's model alike.
#pragma once

#include "program/ir/builder.h"

namespace aliasfi {

// `own` and `other` are what the two pointers are declared to point to; either may be none.
// A copy of one pointer or word converts it, a copy of one number moves no address, and any other is raw.
AccessTypeId end_of_copy(Builder& build, TypeId own, TypeId other, int64_t size);

// The type to follow through casts, for a pointer to `pointee`: none for void, a character or a number.
TypeId followed_pointee(const Program& program, TypeId pointee);

}  // namespace aliasfi
