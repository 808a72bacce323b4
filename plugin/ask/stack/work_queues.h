// A kernel runs one function in the threads of all its work queues. Each thread gets a routine and a root of
// its own, which calls only the handlers of the items that are submitted to its queue.
#pragma once

#include "ask/stack/roots.h"

namespace aliasfi {

// Follows the claims `serves`, `binds`, `submits` and `resubmits`. A thread stays whole wherever something is
// unknown.
void split_work_queues(BuiltCode& code, std::vector<Root>& roots, const CodeFiles& files,
                       const CallGraph& graph, const ClaimIndex& claims);

}  // namespace aliasfi
