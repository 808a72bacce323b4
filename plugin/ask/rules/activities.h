// What runs side by side: main, the tasks and threads, and the handlers of interrupts and signals.
#pragma once

#include "ask/stack/stacks.h"

namespace aliasfi {

struct Activity {
  RootKind kind;  // Main, or Reset without one; Task, Interrupt or Signal.
  ObjectId function;
  bool is_many = false;  // The program may start it more than once.
};

// Only the built code shows the interrupts, so there are none without `stacks`.
std::vector<Activity> find_activities(const CallGraph& graph, const StackGraph* stacks);

}  // namespace aliasfi
