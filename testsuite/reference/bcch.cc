// Equations 1 to 6 and section 3.4, with a whole alias graph in each set and no deferred evaluation.
#include "reference/reference.h"
#include "support/algorithm.h"

namespace aliasfi::test {
namespace {

class Bcch : public Iteration {
 public:
  Bcch(Workspace& workspace, bool use_kills) : Iteration(workspace), use_kills_(use_kills) {}

 private:
  struct Sets {
    State entry, igen, csgen, holds, pgen;
  };

  State before(StatementId id) override { return sets_[function_of(id)].holds; }

  // Whether some path from the call to the entry, or to the exit, has no kill of the cell.
  bool has_clear_path(StatementId call, CellId cell, bool to_exit) {
    const Function& function = program_.functions[function_of(call)];
    std::vector<std::pair<BlockId, IdRange<StatementId>>> pending;
    const BlockId start = workspace_.placement.block(call);
    const IdRange<StatementId> all = program_.blocks[start].statements;
    pending.emplace_back(start, to_exit ? IdRange<StatementId>{call.index, all.limit}
                                        : IdRange<StatementId>{all.first, call.index});
    for (std::set<BlockId> seen; !pending.empty();) {
      const auto [block, statements] = take_last(pending);
      if (any_of(statements, [&](StatementId id) { return kills_by_name(answer_, id, cell); })) continue;
      if (block == (to_exit ? function.exit() : function.entry())) return true;
      for (BlockId next :
           to_exit ? workspace_.placement.successors(block) : program_.blocks[block].predecessors)
        if (seen.insert(next).second) pending.emplace_back(next, program_.blocks[next].statements);
    }
    return false;
  }

  State without_killed(State state, StatementId call, bool backward) {
    std::erase_if(state, [&](const auto& entry) {
      const CellId cell = entry.first;
      const bool is_global = program_.objects[memory_[cell].object].kind == ObjectKind::Global;
      // In a procedure that never assigns the cell, a call that cannot reach the exit has no kill either.
      const bool assigned = any_of(program_.statements_of(function_of(call)),
                                   [&](StatementId id) { return kills_by_name(answer_, id, cell); });
      return use_kills_ && is_global && assigned && !has_clear_path(call, cell, backward);
    });
    return state;
  }

  void update() override {
    for (const auto& [store, generated] : generated_) add(sets_[function_of(store)].igen, generated);
    for (const auto& [call, callees] : answer_.callees) {
      Sets& r = sets_[function_of(call)];
      for (FunctionId callee : callees) {
        Sets& q = sets_[callee];
        for (const State& held : {without_killed(r.entry, call, false), r.igen, r.csgen}) add(q.entry, held);
        add(r.csgen, q.pgen);
        add(r.pgen, without_killed(q.pgen, call, true));
      }
    }
    for (auto& [function, p] : sets_) {
      for (const State* part : {&p.entry, &p.csgen, &p.igen}) add(p.holds, *part);
      add(p.pgen, p.igen);
    }
  }

  bool use_kills_;
  std::map<FunctionId, Sets> sets_;
};

}  // namespace

Answer reference_bcch(Workspace& workspace, bool use_kills) { return Bcch(workspace, use_kills).run(); }

}  // namespace aliasfi::test
