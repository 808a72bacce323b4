#include "ask/rules/activities.h"

#include "ask/rules/foreign_code.h"
#include "ask/rules/paths.h"
#include "base/support/algorithm.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

bool is_in_loop(const Placement& placement, StatementId statement) {
  HashSet<BlockId> seen;
  for (std::vector<BlockId> pending = placement.successors(placement.block(statement)); !pending.empty();)
    if (const BlockId block = take_last(pending); seen.insert(block).second)
      std::ranges::copy(placement.successors(block), std::back_inserter(pending));
  return seen.contains(placement.block(statement));
}

bool is_main(const PreparedProgram& program, ObjectId function) {
  return program.text(program.objects[function].symbol) == "main";
}

// Follows the call up for as long as there is one caller.
bool may_repeat(const CallGraph& graph, const CallEntry* call) {
  for (HashSet<ObjectId> seen; call;) {
    if (!seen.insert(call->caller).second || is_in_loop(graph.solution.workspace.placement, call->statement))
      return true;
    // In firmware the start-up code escapes to the hardware, which still runs main once.
    if (is_main(graph.program, call->caller)) return false;
    if (contains(graph.escaped, call->caller)) return true;
    const ObjectId callee = std::exchange(call, nullptr)->caller;
    for (const CallEntry& other : graph.calls)
      if (graph.reachable[other.caller] && std::ranges::binary_search(other.targets.list(), callee) &&
          std::exchange(call, &other))
        return true;
  }
  return false;
}

}  // namespace

std::vector<Activity> find_activities(const CallGraph& graph, const StackGraph* stacks) {
  const PreparedProgram& program = graph.program;
  std::map<std::pair<RootKind, ObjectId>, bool> found;
  for (ObjectId root : graph.roots)
    if (is_main(program, root)) found[{RootKind::Main, root}];
  // Firmware may do its work in the reset handler.
  const bool has_main = !found.empty();
  for (const CallEntry& entry : graph.calls) {
    if (!graph.reachable[entry.caller] || !starts_activity(program, entry)) continue;
    const std::string& starter = program.text(program.objects[entry.via].symbol);
    const bool is_signal = starter.find("signal") != std::string::npos || starter.starts_with("sig");
    const bool repeats = !is_signal && may_repeat(graph, &entry);
    for (ObjectId target : entry.targets) {
      const auto [known, is_new] =
          found.emplace(std::pair(is_signal ? RootKind::Signal : RootKind::Task, target), repeats);
      known->second |= !is_new && !is_signal;
    }
  }
  // A handler without the plugin stands for the program's functions that it calls.
  for (const Root& root : stacks ? stacks->roots : std::vector<Root>())
    if (root.kind == RootKind::Task || root.kind == RootKind::Interrupt ||
        (root.kind == RootKind::Reset && !has_main))
      for (ObjectId function : follow_foreign_code(stacks->code, {root.routine}).functions)
        found[{root.kind, symbol_of(program, definition_of(program, function))}];
  std::vector<Activity> all;
  all.reserve(found.size());
  for (const auto& [key, is_many] : found) all.push_back({key.first, key.second, is_many});
  return all;
}

}  // namespace aliasfi
