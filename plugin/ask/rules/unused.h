// The functions in the built files that can never run.
#pragma once

#include "ask/clients/call_graph.h"
#include "ask/stack/code_files.h"

namespace aliasfi {

struct UnusedFunction {
  ObjectId function;
  uint64_t bytes = 0;  // With the copies that GCC has made of it.
};

// The largest come first. Code that was built without the plugin is not judged. Throws Error.
std::vector<UnusedFunction> find_unused(const CallGraph& graph, const CodeFiles& files);

}  // namespace aliasfi
