// Completes the call graph of the machine code with the pointer analysis and the claims.
#pragma once

#include "ask/clients/call_graph.h"
#include "ask/stack/claim_index.h"

namespace aliasfi {

// What the address of this function leads to. Nothing if the build has left it out.
std::vector<RoutineId> routines_of(BuiltCode& code, const PreparedProgram& program, ObjectId function);

// Gives each call through a pointer its targets, or a gap, and applies the claims about frames and recursion.
// Returns warnings. Throws Error.
std::vector<std::string> complete_built_code(BuiltCode& code, const CodeFiles& files, const CallGraph& graph,
                                             const ClaimIndex& claims);

}  // namespace aliasfi
