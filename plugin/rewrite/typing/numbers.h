// Numbers are not addresses.
#pragma once

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// Cuts every flow into or out of a narrow register or a number in memory. What remains of them are the
// *moves*: bytes that travel unchanged from a load to a store, and that may be part of a pointer.
void drop_numbers(Rewriter& build);

// Once the rules know the ends of all copies, this cuts the moves through fields that no copy reaches.
void drop_idle_number_fields(Rewriter& build, const TypeRules& rules);

}  // namespace aliasfi
