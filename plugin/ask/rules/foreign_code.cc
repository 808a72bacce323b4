#include "ask/rules/foreign_code.h"

#include "base/support/algorithm.h"

namespace aliasfi {

ForeignReach follow_foreign_code(const BuiltCode& code, std::vector<RoutineId> routines) {
  ForeignReach reach;
  HashSet<RoutineId> seen;
  for (size_t i = 0; i < routines.size(); ++i) {
    if (!routines[i] || !seen.insert(routines[i]).second) continue;
    const Routine& routine = code.routines[routines[i]];
    for (const Definer& definer : routine.definers) reach.functions.push_back(definer.object);
    if (!routine.definers.empty()) continue;
    std::ranges::copy(routine.symbols, std::back_inserter(reach.symbols));
    reach.runs_unknown_code |=
        any_of(routine.gaps, [](const Gap& gap) { return gap.kind == Gap::Kind::Code; });
    for (const RoutineCall& call : routine.calls) routines.push_back(call.callee);
    // A claim that leaves a call out is only about stacks.
    std::ranges::copy(routine.left_out, std::back_inserter(routines));
  }
  return reach;
}

}  // namespace aliasfi
