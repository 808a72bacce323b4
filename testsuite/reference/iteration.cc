// What all the references but Weihl's have in common, and Andersen's, which adds nothing to it.
#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "reference/reference.h"

namespace aliasfi::test {

Answer Iteration::run() {
  answer_.reachable = {kStartup};
  do {
    changed_ = false;
    for (FunctionId function : std::set(answer_.reachable))
      for (StatementId id : program_.statements_of(function)) apply(id);
    run_unknown_code();
    update();
  } while (changed_);
  return answer_;
}

Facts Iteration::value(Operand operand, const Answer& answer) const {
  if (operand.constant()) return {memory_.address(operand.constant())};
  const auto found = answer.registers.find(operand.reg());
  return found == answer.registers.end() ? Facts() : found->second;
}

void Iteration::add(Facts& to, const Facts& more) {
  for (AddressId address : more) changed_ |= to.insert(address).second;
}

void Iteration::add(State& to, const State& more) {
  for (const auto& [cell, facts] : more) add(to[cell], facts);
}

void Iteration::apply(StatementId id) {
  const Statement& statement = program_.statements[id];
  const Facts source = value(statement.value, answer_);
  if (statement.op == Op::Copy) add(answer_.registers[statement.result], source);
  if (statement.op == Op::Shift)
    for (AddressId address : source)
      add(answer_.registers[statement.result],
          {memory_.shift(address, program_.spans[statement.span], statement.flags)});
  if (statement.op == Op::Call)
    for (AddressId callee : value(program_.calls[statement.call].callee, answer_)) call(id, callee);
  for (AddressId pointer : value(statement.pointer, answer_)) {
    const CellId cell = memory_.cell(pointer, statement.span);
    if (statement.op == Op::Store) {
      if (pointer == kExternal) add(outside_, source);
      if (cell && !source.empty()) add(generated_[id][cell], source), add(answer_.stored[cell], source);
      continue;
    }
    if (pointer == kExternal) add(answer_.registers[statement.result], {kExternal});
    for (const auto& [other, facts] : cell ? before(id) : State())
      if (memory_[other].object == memory_[cell].object && overlap(memory_[other].span, memory_[cell].span))
        add(answer_.registers[statement.result], facts);
  }
}

void Iteration::call(StatementId id, AddressId callee) {
  const Call& made = program_.calls[program_.statements[id].call];
  const auto copy = [&](Operand from, RegisterId to) { add(answer_.registers[to], value(from, answer_)); };
  if (callee == kExternal) {
    for_each_input(made, [&](Operand input) { add(outside_, value(input, answer_)); });
    for (RegisterId result : made.results) copy(kExternalConstant, result);
  }
  const FunctionId body = program_.objects[memory_[callee].object].body;
  if (!body) return;
  changed_ |= answer_.callees[id].insert(body).second;
  answer_.reachable.insert(body);
  bind_arguments(made, program_.functions[body], copy);
  pair_parts(program_.functions[body].results, made.results, copy);
}

void Iteration::run_unknown_code() {
  for (AddressId address : Facts(outside_)) {
    const ObjectId object = memory_[address].object;
    if (const FunctionId body = program_.objects[object].body) {
      changed_ |= answer_.reachable.insert(body).second;
      for_each_parameter(program_.functions[body],
                         [&](RegisterId parameter) { add(answer_.registers[parameter], {kExternal}); });
      for (RegisterId result : program_.functions[body].results) add(outside_, value(result, answer_));
    }
    if (const CellId all = memory_.cell(memory_.anywhere_in(object), Span::anywhere()))
      add(answer_.stored[all], {kExternal});
    for (const auto& [cell, facts] : answer_.stored)
      if (memory_[cell].object == object) add(outside_, facts);
  }
}

bool Iteration::calls(const Answer& answer, FunctionId from, FunctionId to) const {
  std::set<FunctionId> reached;
  for (size_t pass = 0; pass < program_.functions.size(); ++pass)
    for (const auto& [site, callees] : answer.callees)
      if (function_of(site) == from || reached.contains(function_of(site)))
        reached.insert(callees.begin(), callees.end());
  return reached.contains(to);
}

bool Iteration::replaces(const Answer& answer, StatementId store, AddressId pointer, CellId cell) {
  const Statement& statement = program_.statements[store];
  if (statement.op != Op::Store || !statement.has(Statement::kOverwrites) ||
      memory_[pointer].object != memory_[cell].object)
    return false;
  const Object& object = program_.objects[memory_[cell].object];
  const bool is_array = object.type && program_.types[object.type].kind == TypeKind::Array;
  const bool is_one = object.kind == ObjectKind::Global ||
                      (object.kind == ObjectKind::Local && !calls(answer, object.owner, object.owner));
  const Span& written = program_.spans[statement.span];
  return is_one && !is_array &&
         (written.size == object.size || covers(memory_[pointer].at + written, memory_[cell].span));
}

bool Iteration::kills_by_name(const Answer& answer, StatementId store, CellId cell) {
  const ConstantId name = program_.statements[store].pointer.constant();
  return name && replaces(answer, store, memory_.address(name), cell);
}

bool Iteration::is_shared(const Answer& answer, ObjectId object) const {
  std::set<ObjectId> shared;
  for (size_t pass = 0; pass < answer.stored.size(); ++pass)
    for (const auto& [cell, facts] : answer.stored)
      if (program_.objects[memory_[cell].object].kind == ObjectKind::Global ||
          shared.contains(memory_[cell].object))
        for (AddressId address : facts) shared.insert(memory_[address].object);
  return shared.contains(object);
}

State Iteration::bound_forward(const Answer& answer, const State& state, FunctionId caller,
                               FunctionId callee) {
  State bound = state;
  std::erase_if(bound, [&](const auto& entry) {
    const Object& object = program_.objects[memory_[entry.first].object];
    if (object.kind != ObjectKind::Local) return false;
    if (object.owner == callee && !calls(answer, callee, callee)) return true;
    return caller != object.owner && !calls(answer, object.owner, caller) &&
           !is_shared(answer, memory_[entry.first].object);
  });
  return bound;
}

Answer reference_andersen(Workspace& workspace) {
  struct Andersen : Iteration {
    using Iteration::Iteration;
    State before(StatementId /*id*/) override { return answer_.stored; }
  };
  return Andersen(workspace).run();
}

}  // namespace aliasfi::test
