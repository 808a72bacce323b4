// A call through a pointer gets its copies before its targets are known: one for each function that it is
// likely to reach. A shift with kToContext turns a target that the solver finds into its copy. A copy that is
// never reached costs the solver nothing, and a target that was not guessed goes to the source function.
#pragma once

#include "rewrite/contexts/flows.h"

namespace aliasfi {

// By the result of each such shift, the functions that are worth a copy.
using Guesses = HashMap<RegisterId, std::vector<FunctionId>>;

// Adds the shifts, and brings the statements' numbers in `flows` and `asked` up to date.
Guesses guess_callees(Rewriter& build, Table<FunctionId, Flows>& flows, std::vector<StatementId>& asked);

}  // namespace aliasfi
