// Which variable a name means.
#pragma once

#include "ask/query/expression.h"

namespace aliasfi {

struct Variable {
  TypeId type;
  std::vector<Address> objects;    // If it is in memory.
  std::vector<Operand> registers;  // Otherwise, the versions that reach the point.
  std::string in_register;         // Its full name, if it is a local that has no address.
  bool is_member_of_this = false;  // The registers are those of `this`.
};

// Looks outward from `point`, or, without one, among the names that sets use. Throws Error.
Variable look_up(Solution& solution, const SourcePoint* point, const std::string& name);

}  // namespace aliasfi
