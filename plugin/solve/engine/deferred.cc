#include "solve/engine/deferred.h"

#include "program/ir/binding.h"

namespace aliasfi {

int statement_type(const Statement& statement) {
  if (statement.op == Op::Load) return statement.result ? 2 : 0;
  if ((statement.op != Op::Copy && statement.op != Op::Shift && statement.op != Op::Store) ||
      !statement.value)
    return 0;
  if (statement.op == Op::Store && !statement.pointer.constant()) return 3;
  return statement.value.constant() ? 1 : 2;
}

Table<RegisterId, bool> required_registers(const PreparedProgram& program) {
  Table<RegisterId, bool> required(program.registers.size());
  const auto require = [&](Operand value) {
    if (value.reg()) required[value.reg()] = true;
  };
  for (const Function& function : program.functions) std::ranges::for_each(function.results, require);
  for (const Call& call : program.calls) {
    if (call.kind == CallKind::Modelled) continue;
    for_each_input(call, require);
    require(call.callee);
  }
  // Definitions mostly precede their uses, so one pass backward will do. Where one does not, as in a loop, it
  // is taken to be required.
  Table<RegisterId, bool> is_used(program.registers.size());
  for (const Statement& statement : program.statements) {
    if (statement.result && is_used[statement.result]) required[statement.result] = true;
    for (Operand input : {statement.pointer, statement.value})
      if (input.reg()) is_used[input.reg()] = true;
  }
  for (auto statement = program.statements.rbegin(); statement != program.statements.rend(); ++statement) {
    if (statement->result ? !required[statement->result] : !statement->value) continue;
    require(statement->pointer);
    require(statement->value);
  }
  return required;
}

}  // namespace aliasfi
