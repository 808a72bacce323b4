// printf converts a floating-point number only if some call passes it one.
#pragma once

#include "ask/clients/call_graph.h"
#include "ask/stack/claim_index.h"

namespace aliasfi {

// Removes the calls that `for_floats` claims name, if the program is seen to print no such number.
void leave_out_float_printing(BuiltCode& code, const CallGraph& graph, const ClaimIndex& claims);

}  // namespace aliasfi
