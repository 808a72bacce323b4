// The stack that a task is given where it is created.
#pragma once

#include "ask/clients/call_graph.h"
#include "ask/stack/code_files.h"

namespace aliasfi {

struct TaskSize {
  int64_t bytes;
  Position given_at;
};

// The least of the constant sizes that reach this creation together with the task.
std::optional<TaskSize> size_of_task(const CodeFiles& files, const CallGraph& graph,
                                     const CallEntry& creation, ObjectId task);

}  // namespace aliasfi
