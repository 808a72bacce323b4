#include "ask/stack/float_printing.h"

namespace aliasfi {
namespace {

// Each shows a pointer or an integer.
constexpr uint32_t kNoFloat = Argument::kPointer | Argument::kExactNumber | Argument::kKnownBits |
                              Argument::kPrintedAsText | Argument::kPrintedAsAddress;

// Any function with variable arguments may hand them on to vprintf, so the callee does not matter.
bool may_pass_float(const PreparedProgram& program, const Call& call) {
  const std::string& classes = program.text(call.signature.classes);
  if (call.signature.c_type == kEmptyString) return classes.find('f', 1) != std::string::npos;
  if (!classes.ends_with('.')) return false;
  const size_t named = std::min(classes.size() - 2, call.arguments.size());
  return any_of(std::span(call.arguments).subspan(named),
                [](const Argument& passed) { return (passed.flags & kNoFloat) == 0; });
}

bool is_librarys_printf(const Routine& routine) {
  return any_of(routine.symbols, [](const std::string& symbol) {
    return symbol.find("printf") != std::string::npos &&
           (symbol.ends_with("_r") || symbol == "__sbprintf" || ModelTable::built_in().find(symbol));
  });
}

// Nothing shows the arguments of code without the plugin, and it may also call the program's wrappers.
bool has_unseen_callers(const BuiltCode& code, const PreparedProgram& program, RoutineId printer) {
  const auto takes_any_arguments = [&](const Routine& routine) {
    return any_of(routine.definers, [&](const Definer& definer) {
      return program.text(program.objects[definer.object].signature.classes).ends_with('.');
    });
  };
  Table<RoutineId, std::vector<RoutineId>> foreign_callers(code.routines.size());
  std::vector<RoutineId> pending = {printer};
  for (RoutineId id : code.routines.ids()) {
    if (takes_any_arguments(code.routines[id])) pending.push_back(id);
    if (!code.routines[id].definers.empty()) continue;
    for (const RoutineCall& call : code.routines[id].calls) foreign_callers[call.callee].push_back(id);
  }
  for (HashSet<RoutineId> seen; !pending.empty();) {
    for (RoutineId caller : foreign_callers[take_last(pending)]) {
      if (!is_librarys_printf(code.routines[caller])) return true;
      if (seen.insert(caller).second) pending.push_back(caller);
    }
  }
  return false;
}

}  // namespace

void leave_out_float_printing(BuiltCode& code, const CallGraph& graph, const ClaimIndex& claims) {
  const PreparedProgram& program = graph.program;
  if (!program.bare_metal ||
      any_of(program.calls, [&](const Call& call) { return may_pass_float(program, call); }))
    return;
  for (RoutineId id : code.routines.ids()) {
    Routine& printer = code.routines[id];
    const Claim* claim = claims.find(ClaimKind::ForFloats, printer);
    if (!claim || has_unseen_callers(code, program, id)) continue;
    const auto converts = [&](const RoutineCall& call) {
      return any_of(claim->targets, [&](const ClaimedTarget& target) {
        return ClaimedName(target.name).names(code.routines[call.callee]);
      });
    };
    if (std::erase_if(printer.calls, converts) != 0) printer.claims.push_back(claim);
  }
}

}  // namespace aliasfi
