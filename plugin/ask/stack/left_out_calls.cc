#include "ask/stack/left_out_calls.h"

namespace aliasfi {
namespace {

// A main loop does not return either. A handler of errors is told from it by a caller that otherwise does.
HashSet<RoutineId> error_handlers(const BuiltCode& code, const std::vector<Root>& roots) {
  HashSet<RoutineId> handlers;
  for (const Routine& caller : code.routines)
    for (const RoutineCall& call : caller.calls)
      if (caller.may_return && !call.is_indirect && call.source && call.source->has(CompiledCall::kNoReturn))
        handlers.insert(call.callee);
  for (const Root& root : roots) handlers.erase(root.routine);
  // The program goes on after these.
  for (const char* symbol : {"longjmp", "_longjmp", "siglongjmp", "__cxa_throw", "__cxa_rethrow",
                             "_Unwind_Resume", "__cxa_end_cleanup"})
    if (const auto found = code.by_symbol.find(symbol); found != code.by_symbol.end())
      for (RoutineId id : found->second) handlers.erase(id);
  return handlers;
}

bool is_among_targets(const Claim& claim, const Routine& callee) {
  return any_of(claim.targets,
                [&](const ClaimedTarget& target) { return ClaimedName(target.name).names(callee); });
}

}  // namespace

std::optional<BuiltCode> leave_out_calls(BuiltCode& code, const std::vector<Root>& roots,
                                         const ClaimIndex& claims) {
  Table<RoutineId, const Claim*> fatal(code.routines.size());
  std::vector<const Claim*> cuts;
  for (const Claim& claim : claims.models().claims()) {
    if (claim.kind == ClaimKind::NeverCalls) cuts.push_back(&claim);
    if (claim.kind == ClaimKind::Fatal && claim.function == kNoReturnGroup)
      for (RoutineId id : error_handlers(code, roots)) fatal[id] = &claim;
  }
  for (RoutineId id : code.routines.ids())
    if (const Claim* own = claims.find(ClaimKind::Fatal, code.routines[id])) fatal[id] = own;
  if (cuts.empty() && !any_of(fatal, [](const Claim* claim) { return claim; })) return std::nullopt;
  BuiltCode whole = code;
  for (Routine& caller : code.routines) {
    std::vector<const Claim*> own = cuts;
    std::erase_if(own, [&](const Claim* cut) { return !ClaimedName(cut->function).names(caller); });
    std::erase_if(caller.calls, [&](const RoutineCall& call) {
      const auto cut = std::ranges::find_if(
          own, [&](const Claim* claim) { return is_among_targets(*claim, code.routines[call.callee]); });
      const Claim* claim = cut == own.end() ? fatal[call.callee] : *cut;
      if (!claim) return false;
      caller.claims.push_back(claim);
      caller.left_out.push_back(call.callee);
      return true;
    });
  }
  return whole;
}

}  // namespace aliasfi
