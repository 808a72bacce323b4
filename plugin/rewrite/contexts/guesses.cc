#include "rewrite/contexts/guesses.h"

#include "base/support/algorithm.h"
#include "base/support/limits.h"
#include "program/ir/symbols.h"

namespace aliasfi {

Guesses guess_callees(Rewriter& build, Table<FunctionId, Flows>& flows, std::vector<StatementId>& asked) {
  PreparedProgram& program = build.program();
  const auto type_of = [](const Signature& signature) {
    return pair_key(signature.c_type, signature.method);
  };
  const Table<ObjectId, bool> taken = addresses_taken(program);
  HashMap<uint64_t, std::vector<FunctionId>> by_type;
  for (FunctionId id : program.functions.ids()) {
    const Object& object = program.object_of(id);
    if (taken[program.functions[id].object] && flows[id].is_copied() && flows[id].is_generic &&
        object.signature.c_type != kEmptyString && object.unit != kEmptyString &&
        !object.has(Role::Modelled) && !object.alias_of)
      by_type[type_of(object.signature)].push_back(id);
  }
  Guesses guesses;
  if (by_type.empty()) return guesses;
  Table<StatementId, StatementId> moved(program.statements.size());
  build.rewrite_statements([&](FunctionId, const Statement& statement) {
    moved[build.rewritten()] = build.emit(statement);
    if (!statement.call) return;
    Call& call = program.calls[statement.call];
    const auto found = by_type.find(type_of(call.signature));
    if (!call.callee.reg() || call.via || found == by_type.end() ||
        found->second.size() > value_of(Limit::GuessedCallees))
      return;
    const RegisterId callee = build.temporary();
    guesses.emplace(callee, found->second);
    // A site goes with the first statement, so the shift comes second. Registers are in SSA form and do not
    // mind.
    build.emit({.op = Op::Shift,
                .flags = Statement::kToContext,
                .result = callee,
                .value = std::exchange(call.callee, callee),
                .span = build.span({})});
  });
  for (StatementId& id : asked) id = moved[id];
  for (Flows& each : flows)
    for (StatementId& id : each.handed_on) id = moved[id];
  return guesses;
}

}  // namespace aliasfi
