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
  // The size of the outermost array around it that has no pointers, and so may be storage for any type. Else
  // 0.
  int64_t filler_size = 0;

  // How the program reaches it from the type that was asked about.
  AccessType access() const {
    return in_union ? AccessType{AccessKind::Plain, field.scalar, in_union, in_union_at} : field;
  }
};

// Visits those that overlap `bytes`.
void for_each_scalar(const Program& program, TypeId type, const Span& bytes,
                     const std::function<void(const Scalar&)>& visit);

// Deeper and larger than real types are. They end a walk over a damaged type that contains itself.
constexpr int kDeepestNesting = 64;
constexpr int kMostParts = 1 << 20;

// The same for a type that several units define alike.
uint64_t shape_of(const Program& program, TypeId type);

// The field in which a C++ object keeps its table of virtual functions.
bool is_table_pointer(const Program& program, const AccessType& field);
bool is_function_pointer(const Program& program, TypeId type);

TypeId without_arrays(const Program& program, TypeId type);

}  // namespace aliasfi
