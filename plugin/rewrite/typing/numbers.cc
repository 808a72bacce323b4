#include "rewrite/typing/numbers.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

class Numbers {
 public:
  explicit Numbers(PreparedProgram& program)
      : program_(program), sources_(program.registers.size()), moves_(program.registers.size()) {}

  void run() {
    find_moved_bytes();
    for (Statement& statement : program_.statements) cut(statement);
    for (Call& call : program_.calls)
      for (Argument& passed : call.arguments)
        for (Operand& part : passed.parts)
          if (is_idle(part)) part = {};
  }

 private:
  bool is_narrow(Operand value) const { return value.reg() && program_.registers[value.reg()].narrow; }
  bool is_idle(Operand value) const { return is_narrow(value) && !moves_[value.reg()]; }
  bool is_raw(const Statement& access) const { return program_.spans[access.span].type == kRawAccess; }

  bool is_number(const Statement& access) const {
    const Span& span = program_.spans[access.span];
    if (span.content == Content::Text || span.type == kNumberAccess) return true;
    const TypeId scalar = span.type ? program_.access_types[span.type].scalar : TypeId();
    return scalar && program_.types[scalar].is_number();
  }

  // Most narrow registers never reach a raw store, and cost nothing afterwards.
  void find_moved_bytes() {
    const auto flow = [&](Operand from, RegisterId to) {
      if (is_narrow(from) && is_narrow(to)) sources_[to].push_back(from.reg());
    };
    // Two registers stand for the narrow arguments and the narrow results of all indirect calls.
    const RegisterId passed = add_hub();
    const RegisterId returned = add_hub();
    std::vector<RegisterId> pending;
    const Table<ObjectId, bool> address_taken = addresses_taken(program_);
    for (const Statement& statement : program_.statements) {
      if (statement.op == Op::Copy) flow(statement.value, statement.result);
      if (statement.op == Op::Store && is_raw(statement) && is_narrow(statement.value))
        pending.push_back(statement.value.reg());
    }
    for (const Call& call : program_.calls) {
      if (call.callee.reg()) {
        for_each_input(call, [&](Operand input) { flow(input, passed); });
        for (RegisterId result : call.results) flow(returned, result);
      } else if (const FunctionId callee = program_.direct_callee(call)) {
        bind_arguments(call, program_.functions[callee], flow);
        pair_parts(program_.functions[callee].results, call.results, flow);
      }
    }
    for (const Function& function : program_.functions) {
      if (!address_taken[function.object]) continue;
      for_each_parameter(function, [&](RegisterId parameter) { flow(passed, parameter); });
      for (RegisterId result : function.results) flow(result, returned);
    }
    while (!pending.empty()) {
      const RegisterId reg = take_last(pending);
      if (moves_[reg]) continue;
      moves_[reg] = true;
      pending.insert(pending.end(), sources_[reg].begin(), sources_[reg].end());
    }
  }

  RegisterId add_hub() {
    sources_.emplace_back();
    moves_.push_back(false);
    return program_.registers.add({.narrow = true});
  }

  void cut(Statement& statement) {
    if (statement.has(Statement::kOnlyBytes)) statement = {.position = statement.position};
    const bool narrow_value = is_narrow(statement.value);
    const bool narrow_result = is_narrow(statement.result);
    switch (statement.op) {
      case Op::Copy:
        if (narrow_value != narrow_result || is_idle(statement.result)) statement.value = {};
        return;
      case Op::Load:
        if (is_number(statement) || (narrow_result && (!is_raw(statement) || is_idle(statement.result))))
          drop_result(statement);
        return;
      case Op::Store:
        if (is_number(statement) || (narrow_value && !is_raw(statement))) statement.value = {};
        return;
      default:
        if (narrow_value || narrow_result) statement.value = {};
    }
  }

  // Constant propagation's formulas still name the register.
  void drop_result(Statement& load) {
    if (load.formula && load.result) {
      Formula formula = program_.formulas[load.formula];
      formula.loaded = load.result;
      load.formula = program_.formulas.add(formula);
    }
    load.result = {};
  }

  PreparedProgram& program_;
  Table<RegisterId, std::vector<RegisterId>> sources_;
  Table<RegisterId, bool> moves_;
};

}  // namespace

void drop_numbers(PreparedProgram& program) { Numbers(program).run(); }

}  // namespace aliasfi
