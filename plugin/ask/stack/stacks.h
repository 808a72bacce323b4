// The worst-case depth of each stack. doc/stack.md has the method.
#pragma once

#include "ask/stack/depths.h"
#include "ask/stack/roots.h"

namespace aliasfi {

// The built code with all its calls, and its names for people.
class StackGraph {
 public:
  StackGraph(BuiltCode built, const CodeFiles& code_files, const CallGraph& calls, const ModelTable& table);

  // The function in the source, if the plugin saw it.
  const Object* source_of(RoutineId routine) const;
  std::string symbol(RoutineId routine) const;    // As in a .ci file.
  std::string function(RoutineId routine) const;  // The same without the suffix of an optimised copy.
  std::string title(RoutineId routine) const;

  // Throws Error, unless `may_be_inlined` and the function has no code of its own.
  std::vector<RoutineId> find(const std::string& name, bool may_be_inlined = false);

  const PreparedProgram& program;
  const CodeFiles& files;
  const ModelTable& models;
  BuiltCode code;
  std::optional<BuiltCode> uncut;  // With the calls that claims leave out, if there are such claims.
  std::vector<Root> roots;
  std::vector<std::string> warnings;
};

struct Stack {
  Root root;
  int64_t bytes = 0;
  std::vector<PathStep> path;
  std::vector<std::string> reasons;  // Why `bytes` is no upper bound.
  std::vector<const Claim*> claims;
  std::vector<std::string> calls_without_target;  // Their places.
  std::vector<std::string> left_out;              // The functions that claims keep it from calling.
  bool uses_floating_point = false;
  int64_t switch_bytes = 0;  // What an interrupt and a switch of tasks add to a task's stack.
};

// The stack that the start-up code shares with the interrupts.
struct SharedStack {
  struct Level {
    size_t stack;  // The deepest that may run at this level.
    uint64_t times;
    int64_t bytes;  // Of all its times, with the hardware's frame.
  };
  int64_t bytes = 0;
  int64_t exception_frame = 0;
  int64_t other_world = 0;  // The frame of a non-secure interrupt, which has no handler in a secure image.
  std::vector<Level> levels;
  std::vector<size_t> unbounded;  // The stacks that make it so.
  std::vector<size_t> installed;  // Those that do as it is not known how often they nest.
  std::vector<const Claim*> claims;

  bool is_bounded() const { return unbounded.empty() && installed.empty(); }
};

struct Stacks {
  std::vector<Stack> all;
  std::optional<SharedStack> shared;
};

// For each routine, whether it would be unbounded as a root.
Table<RoutineId, bool> unbounded_routines(const StackGraph& graph, const Depths& depths);

Stacks measure_stacks(const StackGraph& graph, const Depths& depths);
// The same for `code`, which is the graph's own or its uncut one.
Stacks measure_stacks(const StackGraph& graph, const BuiltCode& code, const Depths& depths);

}  // namespace aliasfi
