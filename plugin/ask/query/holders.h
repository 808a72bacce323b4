// Who may hold the address of a variable.
#pragma once

#include "ask/clients/alias.h"
#include "ask/query/expression.h"

namespace aliasfi {

struct Holder {
  PointerVariable pointer;
  bool through_external = false;  // Only because the variable has escaped.
};

struct Holders {
  std::vector<Holder> found;  // In source order.
  bool unknown_code = false;
};

// A pointer counts if it may point to any byte of the variable, or of its part.
Holders find_holders(Solution& solution, Names& names, const Place& variable);

}  // namespace aliasfi
