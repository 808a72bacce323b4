// The call graph without the bodies that come from system headers.
#pragma once

#include "ask/clients/call_graph.h"

namespace aliasfi {

// A path through such functions becomes a call `via` the first of them. Those in `kept` stay.
void fold_system_headers(CallGraph& graph, const std::vector<ObjectId>& kept);

// A folded function goes by its bare name, as its template's arguments can fill a screen.
std::string via_title(const CallGraph& graph, ObjectId via);

}  // namespace aliasfi
