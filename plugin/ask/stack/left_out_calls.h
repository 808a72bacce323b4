// The claims that leave calls out of the graph: `fatal` and `never_calls`.
#pragma once

#include "ask/stack/roots.h"

namespace aliasfi {

// Returns the code as it was, if any call is left out.
std::optional<BuiltCode> leave_out_calls(BuiltCode& code, const std::vector<Root>& roots,
                                         const ClaimIndex& claims);

}  // namespace aliasfi
