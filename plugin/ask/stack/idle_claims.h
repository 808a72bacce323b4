// Finds the user's claims that change nothing.
#pragma once

#include "ask/stack/stacks.h"

namespace aliasfi {

// A warning for each, unless the graph already has one about its line.
std::vector<std::string> warn_of_idle_claims(const StackGraph& graph, const Depths& depths);

}  // namespace aliasfi
