// Weihl's relations as sets of pairs, closed again in every pass (his figures 2 and 5).
#include "ir/binding.h"
#include "reference/reference.h"

namespace aliasfi::test {
namespace {

enum Form { kPlain, kStorage, kAddress };  // P, OP and AP.

struct Name {
  Form form;
  bool is_object;
  uint32_t index;
  auto operator<=>(const Name&) const = default;
};

using Relation = std::map<Name, std::set<Name>>;

std::set<Name> reached_from(const Name& start, const Relation& relation) {
  std::set<Name> reached = {start};
  for (size_t before = 0; std::exchange(before, reached.size()) != reached.size();)
    for (const Name& name : std::set(reached))
      if (relation.contains(name)) reached.insert(relation.at(name).begin(), relation.at(name).end());
  return reached;
}

class Weihl {
 public:
  explicit Weihl(Workspace& workspace) : program_(workspace.program), memory_(workspace.memory) {}

  Answer run() {
    for (const Statement& statement : program_.statements) {
      if (statement.op == Op::Copy || statement.op == Op::Shift)
        copy(value(statement.result), statement.value);
      if (statement.op == Op::Store) copy(target(statement.pointer), statement.value);
      if (statement.op == Op::Load) modval_[value(statement.result)].insert(target(statement.pointer));
    }
    for (std::pair<Relation, Relation> before;
         std::exchange(before, {affect_, modval_}) != std::pair(affect_, modval_);)
      pass();
    Answer answer;
    for (FunctionId function : program_.functions.ids()) answer.reachable.insert(function);
    for (RegisterId reg : program_.registers.ids())
      for (const Name& alias : reached_from(indirect(value(reg)), affect_))
        if (alias.form == kPlain) answer.registers[reg].insert(memory_.anywhere_in(ObjectId(alias.index)));
    return answer;
  }

 private:
  static Name indirect(Name name) {
    return {name.form == kAddress ? kPlain : kStorage, name.is_object, name.index};
  }
  bool is_procedure(const Name& name) const {
    return name.is_object && program_.objects[ObjectId(name.index)].body;
  }

  Name value(Operand operand) const {
    return operand.reg() ? Name{kPlain, false, operand.reg().index}
                         : Name{kAddress, true, program_.constant_object(operand).index};
  }
  Name target(Operand pointer) const { return indirect(value(pointer)); }

  void copy(const Name& to, Operand from) {
    if (from) modval_[to].insert(value(from));
  }

  void pass() {
    Relation pval = affect_;
    for (const auto& [assigned, sources] : modval_) {
      for (const Name& x : reached_from(assigned, affect_)) {
        if (is_procedure(x)) continue;
        for (const Name& y : sources) {
          pval[x].insert(y);
          affect_[indirect(x)].insert(indirect(y));
          if (!is_procedure(y)) affect_[indirect(x)].insert(indirect(indirect(y)));
        }
      }
    }
    for (const Call& call : program_.calls) {
      for (const Name& found : reached_from(value(call.callee), pval)) {
        if (found.form != kAddress || !is_procedure(found)) continue;
        const Function& callee = program_.functions[program_.objects[ObjectId(found.index)].body];
        const auto pass_value = [&](Operand from, RegisterId to) { copy(value(to), from); };
        bind_arguments(call, callee, pass_value);
        pair_parts(callee.results, call.results, pass_value);
      }
    }
  }

  const Program& program_;
  Memory& memory_;
  Relation affect_;
  Relation modval_;
};

}  // namespace

Answer reference_weihl(Workspace& workspace) { return Weihl(workspace).run(); }

}  // namespace aliasfi::test
