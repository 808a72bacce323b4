// Weihl's figures 2 and 5, with each relation as a set of pairs that is closed again in every pass.
#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "reference/reference.h"

namespace aliasfi::test {
namespace {

using Name = WeihlRelations::Name;
using Form = WeihlRelations::Form;

// The names that `start` is related to in the reflexive and transitive closure.
std::set<Name> closure_of(const Name& start, const Relation& relation) {
  std::set<Name> reached = {start};
  for (size_t before = 0; std::exchange(before, reached.size()) != reached.size();)
    for (const Name& name : std::set(reached))
      if (relation.contains(name)) reached.insert(relation.at(name).begin(), relation.at(name).end());
  return reached;
}

class Weihl {
 public:
  explicit Weihl(Workspace& workspace) : program_(workspace.program), memory_(workspace.memory) {
    for (const Statement& statement : program_.statements) {
      if (statement.op == Op::Copy || statement.op == Op::Shift)
        copy(name_of(statement.result), statement.value);
      if (statement.op == Op::Store) copy(ind(name_of(statement.pointer)), statement.value);
      if (statement.op == Op::Load) copy(name_of(statement.result), ind(name_of(statement.pointer)));
    }
    for (std::pair<Relation, Relation> before;
         std::exchange(before, {affect_, modval_}) != std::pair(affect_, modval_);)
      pass();
  }

  // The variables that are aliased to a pointer's O name.
  Answer answer() {
    Answer answer;
    for (FunctionId function : program_.functions.ids()) answer.reachable.insert(function);
    for (const auto& [name, aliases] : alias())
      for (const Name& other : name.reg ? aliases : std::set<Name>())
        if (other.form == Form::Plain) answer.registers[name.reg].insert(memory_.anywhere_in(other.object));
    return answer;
  }

  // ALIAS = AFFECT* o transpose(AFFECT*)
  Relation alias() const {
    Relation closed;
    for (const auto& [x, affected] : affect_) {
      closed[x] = closure_of(x, affect_);
      for (const Name& y : affected) closed[y] = closure_of(y, affect_);
    }
    Relation alias;
    for (const auto& from_x : closed)
      for (const auto& [y, from_y] : closed)
        if (any_of(from_y, [&](const Name& z) { return from_x.second.contains(z); }))
          alias[from_x.first].insert(y);
    return alias;
  }

 private:
  static Name ind(Name name) {
    return {name.form == Form::Address ? Form::Plain : Form::Storage, name.reg, name.object};
  }
  // A procedure is no pointer variable, so a pair with its O name is ignored.
  bool exists(const Name& name) const {
    return name.form != Form::Storage || name.reg || !program_.objects[name.object].body;
  }

  Name name_of(Operand operand) const {
    return operand.reg() ? Name{Form::Plain, operand.reg(), {}}
                         : Name{Form::Address, {}, program_.constant_object(operand)};
  }

  void add_affect(const Name& x, const Name& y) {
    for (const Name& reached : {ind(y), ind(ind(y))})
      if (exists(ind(x)) && exists(reached) && ind(x) != reached) affect_[ind(x)].insert(reached);
  }

  // Figure 2: all six kinds of copy add (X, Y) to MODVAL, and (Ind X, Ind Y) and (Ind X, Ind Ind Y) to
  // AFFECT.
  void copy(const Name& x, const Name& y) {
    modval_[x].insert(y);
    add_affect(x, y);
  }
  void copy(const Name& x, Operand y) {
    if (y) copy(x, name_of(y));
  }

  // Figure 5. Arguments go by value, so binding the formals is a copy, and the actuals can be the dummy
  // formals.
  void pass() {
    Relation pval = affect_;
    for (const auto& [assigned, sources] : modval_) {
      for (const Name& x : closure_of(assigned, affect_)) {
        for (const Name& y : exists(ind(x)) ? sources : std::set<Name>()) {
          pval[x].insert(y);
          add_affect(x, y);
        }
      }
    }
    for (const Call& call : program_.calls) {
      for (const Name& found : closure_of(name_of(call.callee), pval)) {
        if (found.form != Form::Address || !program_.objects[found.object].body) continue;
        const Function& callee = program_.functions[program_.objects[found.object].body];
        const auto pass_value = [&](Operand from, RegisterId to) { copy(name_of(to), from); };
        bind_arguments(call, callee, pass_value);
        pair_parts(callee.results, call.results, pass_value);
      }
    }
  }

  const PreparedProgram& program_;
  Memory& memory_;
  Relation affect_;
  Relation modval_;
};

}  // namespace

Answer reference_weihl(Workspace& workspace) { return Weihl(workspace).answer(); }

Relation reference_alias_relation(Workspace& workspace) { return Weihl(workspace).alias(); }

}  // namespace aliasfi::test
