// The rules of the dominator paper's section 3.2.1, with Dom_z(x) taken from its definition.
#include "base/support/algorithm.h"
#include "reference/reference.h"

namespace aliasfi::test {
namespace {

class Dom : public Iteration {
 public:
  Dom(Workspace& workspace, bool rename)
      : Iteration(workspace), rename_(rename), aliases_(reference_andersen(workspace)) {}

 private:
  // By one edge or more, without passing through `avoided`.
  bool has_path(BlockId from, BlockId to, BlockId avoided = {}) const {
    std::vector<BlockId> pending = {from};
    for (std::set<BlockId> seen; !pending.empty();)
      for (BlockId next : workspace_.placement.successors(take_last(pending))) {
        if (next == to) return true;
        if (next != avoided && seen.insert(next).second) pending.push_back(next);
      }
    return false;
  }

  bool surely_killed(CellId cell, BlockId generating, BlockId current) {
    return generating != current &&
           any_of(program_.functions[workspace_.placement.function(current)].blocks, [&](BlockId killing) {
             return killing != generating && killing != current && !has_path(generating, current, killing) &&
                    any_of(program_.blocks[killing].statements,
                           [&](StatementId id) { return kills_by_name(aliases_, id, cell); });
           });
  }

  static void merge(State& to, const State& more) {
    for (const auto& [cell, facts] : more) to[cell].insert(facts.begin(), facts.end());
  }

  // With renaming, a later version of a cell hides the earlier ones.
  State after(State state, IdRange<StatementId> statements) {
    for (StatementId id : statements) {
      if (rename_)
        std::erase_if(state, [&](const auto& entry) { return kills_by_name(aliases_, id, entry.first); });
      merge(state, generated_[id]);
    }
    return state;
  }

  State before(StatementId id) override {
    const BlockId current = workspace_.placement.block(id);
    const Function& function = program_.functions[function_of(id)];
    State valid;
    for (BlockId generating : function.blocks) {
      if (!has_path(generating, current)) continue;
      State tagged = after(generating == function.entry() ? entries_[function_of(id)] : State(),
                           program_.blocks[generating].statements);
      std::erase_if(tagged,
                    [&](const auto& entry) { return surely_killed(entry.first, generating, current); });
      merge(valid, tagged);
    }
    const IdRange<StatementId> own = program_.blocks[current].statements;
    return after(valid, {own.first, rename_ || function_of(id) == kStartup ? id.index : own.limit});
  }

  void update() override {
    for (const auto& [call, callees] : answer_.callees) {
      for (FunctionId callee : callees) {
        add(entries_[callee], bound_forward(aliases_, before(call), function_of(call), callee));
        for (StatementId id : program_.statements_of(callee)) add(generated_[call], State(generated_[id]));
      }
    }
  }

  bool rename_;
  Answer aliases_;
  std::map<FunctionId, State> entries_;
};

}  // namespace

Answer reference_dom(Workspace& workspace, bool rename) { return Dom(workspace, rename).run(); }

}  // namespace aliasfi::test
