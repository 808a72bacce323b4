// A *trampoline* is a kernel's function that calls a task or a handler, so that its frame lies under theirs.
#pragma once

#include "ask/stack/roots.h"

namespace aliasfi {

// Gives each slot of the vector table that holds a dispatcher the handler that the kernel's table has for it.
// Returns the dispatchers.
std::vector<RoutineId> follow_dispatchers(BuiltCode& code, const ClaimIndex& claims);

// Those that are claimed. Without a claim, it is each function that no root calls, that calls through a
// pointer, and whose address is taken while a task is created.
std::vector<RoutineId> find_task_trampolines(BuiltCode& code, const CallGraph& graph,
                                             const ClaimIndex& claims, const HashSet<RoutineId>& reached);

// Takes out of a trampoline its call of what it starts, which is counted for each root apart.
void detach_started(Routine& trampoline, const HashSet<RoutineId>& started);
// The same for one that may have other uses too: its calls of other functions and of unknown code stay.
void detach_known(Routine& trampoline, const HashSet<RoutineId>& started);

}  // namespace aliasfi
