// Pictures and graph files: DOT, and GCC's .ci form of VCG.
#pragma once

#include "ask/clients/alias.h"
#include "ask/clients/call_graph.h"

namespace aliasfi {

std::string call_graph_dot(const CallGraph& graph);
std::string call_graph_vcg(const CallGraph& graph);

// The given pointers, and all that can be reached from them in at most `depth` steps.
std::string points_to_dot(Solution& solution, Names& names, const std::vector<PointerVariable>& roots,
                          uint64_t depth = UINT64_MAX);

}  // namespace aliasfi
