#include "ask/stack/idle_claims.h"

namespace aliasfi {
namespace {

std::string_view why_idle(const Claim& claim) {
  switch (claim.kind) {
    case ClaimKind::Recursion:
      return "it is in no cycle";
    case ClaimKind::Calls:
      return "it has no such call through a pointer";
    case ClaimKind::Fatal:
    case ClaimKind::NeverCalls:
      return "the built code has no such call";
    case ClaimKind::Dispatches:
      return "that table does not have a handler for each of its slots";
    case ClaimKind::Arrays:
      return "it has no variable array, or was built without the plugin";
    case ClaimKind::SingleWorld:
      return "the target has no TrustZone";
    default:
      return "no stack depends on it";
  }
}

}  // namespace

std::vector<std::string> warn_of_idle_claims(const StackGraph& graph, const Depths& depths) {
  std::set<const Claim*> used = {graph.code.single_world};
  for (RoutineId id : graph.code.routines.ids()) {
    const Routine& routine = graph.code.routines[id];
    used.insert(routine.claims.begin(), routine.claims.end());
    if (depths.relies_on_bound(id)) used.insert(routine.recursion);
  }
  for (const Root& root : graph.roots) {
    used.insert(root.claim);
    used.insert(root.priorities.begin(), root.priorities.end());
  }
  // Where a line names several functions, it is enough that its claim matters for one.
  std::set<std::pair<std::string, std::string>> settled;
  for (const Claim* claim : used)
    if (claim) settled.emplace(claim->place, claim->text);
  std::vector<std::string> warnings;
  for (const Claim& claim : graph.models.claims())
    if (claim.author == Author::User && is_about_stacks(claim.kind) &&
        settled.emplace(claim.place, claim.text).second &&
        !any_of(graph.warnings,
                [&](const std::string& warning) { return warning.starts_with(claim.place + ':'); }))
      warnings.push_back(fmt::format("{}: {}: {} has no effect, as {} or another claim overrides it",
                                     claim.place, claim.function, claim.text, why_idle(claim)));
  return warnings;
}

}  // namespace aliasfi
