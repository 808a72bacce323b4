// The scalars that a type consists of.
#pragma once

#include <functional>

#include "program/ir/program.h"

namespace aliasfi {

struct Scalar {
  Span bytes;        // In the type that was asked about. An array's elements are a series.
  AccessType field;  // Its innermost struct or union, if it has one, and its place there.
  TypeId in_union;   // The outermost union around it.
  Offsets in_union_at;
  bool is_filler = false;  // An element of an array of numbers or words, which may be storage for any type.

  // How the program reaches it from the type that was asked about.
  AccessType access() const {
    return in_union ? AccessType{AccessKind::Plain, field.scalar, in_union, in_union_at} : field;
  }
};

// Visits those that overlap `bytes`.
void for_each_scalar(const Program& program, TypeId type, const Span& bytes,
                     const std::function<void(const Scalar&)>& visit);

bool is_function_pointer(const Program& program, TypeId type);

TypeId without_arrays(const Program& program, TypeId type);

}  // namespace aliasfi
