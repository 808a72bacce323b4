#include "solve/engine/source_view.h"

#include "base/support/algorithm.h"
#include "program/ir/contexts.h"

namespace aliasfi {
namespace {

class SourceView : public Solution {
 public:
  explicit SourceView(std::shared_ptr<Solution> solved)
      : Solution(solved->workspace),
        solved_(std::move(solved)),
        sets_(workspace.sets),
        memory_(workspace.memory) {
    notices = solved_->notices;
    if (solved_->refined) refined = std::make_shared<SourceView>(solved_->refined);
  }

  Solution& by_context() override { return *solved_; }
  Set points_to(Operand value) override { return united(value, &Solution::points_to, targets_); }
  Set values_of(Operand value) override { return united(value, &Solution::values_of, values_); }

  Set loaded(StatementId at, Set pointers, const Span& span) override {
    for (AddressId pointer : sets_.elements<AddressId>(pointers))
      for (ObjectId copy : standing_for(memory_[pointer].object))
        pointers = sets_.with(pointers, memory_.address({copy, memory_[pointer].at}).index);
    Set all;
    for (FunctionId copy : with_copies(program.functions, workspace.placement.function(at)))
      all = sets_.unite(all, solved_->loaded(in_copy(program, at, copy), pointers, span));
    return source_addresses(workspace, all);
  }

  std::vector<std::pair<CellId, Set>> written_cells(ObjectId object) override {
    std::vector<std::pair<CellId, Set>> all;
    for (ObjectId copy : standing_for(object))
      for (auto [cell, held] : solved_->written_cells(copy)) {
        if (copy != object) cell = memory_.cell(memory_.address({object, {}}), memory_[cell].span.as({}));
        if (cell) all.emplace_back(cell, source_addresses(workspace, held));
      }
    return all;
  }

  Set values_in(ObjectId object, Set held) override {
    Set all;
    for (ObjectId copy : standing_for(object)) all = sets_.unite(all, solved_->values_in(copy, held));
    return source_addresses(workspace, all);
  }

  bool escaped(ObjectId object) override {
    if (!program.objects[object].copying.next) return solved_->escaped(object);
    return memoised(escaped_, object, [&] {
      return any_of(standing_for(object), [&](ObjectId copy) { return solved_->escaped(copy); });
    });
  }

  bool reachable(FunctionId function) override {
    return any_of(with_copies(program.functions, function),
                  [&](FunctionId copy) { return solved_->reachable(copy); });
  }

  void write_details(DetailWriter& out) override { solved_->write_details(out); }
  std::vector<Figure> figures() override { return solved_->figures(); }

 private:
  std::vector<ObjectId> standing_for(ObjectId object) const {
    return program.objects[object].kind == ObjectKind::Local ? with_copies(program.objects, object)
                                                             : std::vector{object};
  }

  Set united(Operand value, Set (Solution::*ask)(Operand), HashMap<RegisterId, Set>& known) {
    if (!value.reg() || !program.registers[value.reg()].copying.next)
      return source_addresses(workspace, (*solved_.*ask)(value));
    return memoised(known, value.reg(), [&] {
      Set all;
      for (RegisterId copy : with_copies(program.registers, value.reg()))
        all = sets_.unite(all, (*solved_.*ask)(copy));
      return source_addresses(workspace, all);
    });
  }

  std::shared_ptr<Solution> solved_;
  SetStore& sets_;
  Memory& memory_;
  HashMap<RegisterId, Set> targets_;
  HashMap<RegisterId, Set> values_;
  HashMap<ObjectId, bool> escaped_;
};

}  // namespace

Set source_addresses(Workspace& workspace, Set addresses) {
  return workspace.sets.map<AddressId>(addresses, workspace.source_addresses, 0, [&](AddressId id) {
    Address address = workspace.memory[id];
    const Object& object = workspace.program.objects[address.object];
    if (!is_hidden_copy(object)) return id;
    address.object = object.copying.source;
    return workspace.memory.address(address);
  });
}

std::shared_ptr<Solution> in_source_terms(std::shared_ptr<Solution> by_context) {
  if (by_context->program.copied_functions == 0) return by_context;
  return std::make_shared<SourceView>(std::move(by_context));
}

}  // namespace aliasfi
