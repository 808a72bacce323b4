// The call graph of the machine code, as GCC's -fcallgraph-info=su writes that of a unit.
#pragma once

#include "ask/stack/stacks.h"
#include "base/support/graph_cut.h"

namespace aliasfi {

std::string callgraph_info(const StackGraph& graph, const GraphCut<RoutineId>& cut);

}  // namespace aliasfi
