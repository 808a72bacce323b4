// Who may read or write a variable.
#pragma once

#include "ask/query/expression.h"

namespace aliasfi {

struct Accessor {
  FunctionId function;
  Position position;
  std::string text;               // The expression, or the library function that does it.
  bool through_external = false;  // Only because the variable has escaped.
};

struct Accessors {
  std::vector<Accessor> found;  // In source order.
  bool unknown_code = false;
};

// `op` is Op::Load or Op::Store.
Accessors find_accessors(Solution& solution, const Place& variable, Op op);

struct ObjectAccess {
  Position position;
  Op op;
  Set objects;  // Never empty.
};

struct FunctionAccesses {
  FunctionId function;
  std::vector<ObjectAccess> accesses;
};

// What find_accessors gives for all whole variables, in one pass, but for the accesses through `external`.
std::vector<FunctionAccesses> accesses_by_function(Solution& solution);

}  // namespace aliasfi
