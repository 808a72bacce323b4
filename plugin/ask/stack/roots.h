// Where stacks begin.
#pragma once

#include "ask/stack/targets.h"

namespace aliasfi {

enum class RootKind { Reset, Main, Task, Interrupt, Signal, Constructor, ExitHandler, Entry };
constexpr std::string_view kRootKindNames[] = {"reset",  "main",        "task",         "interrupt",
                                               "signal", "constructor", "exit handler", "entry"};

struct Root {
  RoutineId routine;
  RootKind kind = RootKind::Entry;
  std::optional<int64_t> stack_size;  // The least that a creation of the task gives it.
  Position created_at;
  const Claim* claim = nullptr;  // That it is a task.
  std::vector<const Claim*> priorities;
  uint64_t claimed_slots = 0;    // How many of its slots in the vector table those are for.
  bool is_installed = false;     // The program may put it into any slots of a Cortex-M's table, as it runs.
  bool is_secure_entry = false;  // It counts as installed, as any non-secure handler may call it.
  std::vector<RoutineId> trampolines;  // Any of these may lie under it.
};

// By kind, and then by name.
std::vector<Root> find_roots(BuiltCode& code, const CodeFiles& files, const CallGraph& graph,
                             const ClaimIndex& claims);

}  // namespace aliasfi
