// Burke, Carini, Choi and Hind: figure 4, with equations 1 to 6 and the kills of section 3.4. Each set is a
// whole alias graph, and nothing is deferred. Iteration finds FuncAlias (section 5) and IGen_s.
#include "base/support/algorithm.h"
#include "reference/reference.h"

namespace aliasfi::test {
namespace {

class Bcch : public Iteration {
 public:
  Bcch(Workspace& workspace, bool use_kills) : Iteration(workspace) {
    if (use_kills)
      for (StatementId id : program_.statements.ids()) note_kill(id);
    for (StatementId id : program_.statements.ids()) {
      if (program_.statements[id].op != Op::Call) continue;
      for (const auto& [kill, variable] : killed_) {
        if (function_of(kill) != function_of(id) || function_of(id) == kStartup) continue;
        if (!has_path_without_kill(id, variable, kToEntry)) forward_kill_[id].insert(variable);
        if (!has_path_without_kill(id, variable, kToExit)) backward_kill_[id].insert(variable);
      }
    }
  }

 private:
  enum Way { kToEntry, kToExit };
  struct Sets {
    State entry, igen, csgen, holds, pgen;
  };

  // A variable is killed where it stands without indirection on the left of an assignment, or in `free`.
  void note_kill(StatementId id) {
    const Statement* access = &program_.statements[id];
    if (access->call && program_.calls[access->call].kind == CallKind::Modelled)
      --access;  // The random programs load the variable just before they free it.
    else if (access->op != Op::Store)
      return;
    const ObjectId named = program_.constant_object(access->pointer);
    if (named && program_.objects[named].kind == ObjectKind::Global &&
        program_.types[program_.objects[named].type].kind != TypeKind::Array)
      killed_[id] = memory_.cell(memory_.address(access->pointer.constant()), access->span);
  }

  bool has_path_without_kill(StatementId call, CellId variable, Way way) {
    const Function& function = program_.functions[function_of(call)];
    const auto kills = [&](StatementId id) {
      return id != call && killed_.contains(id) && killed_[id] == variable;
    };
    const BlockId start = workspace_.placement.block(call);
    IdRange<StatementId> first = program_.blocks[start].statements;
    (way == kToExit ? first.first : first.limit) = call.index;
    std::vector<std::pair<BlockId, IdRange<StatementId>>> pending = {{start, first}};
    for (std::set<BlockId> seen; !pending.empty();) {
      const auto [block, statements] = take_last(pending);
      if (any_of(statements, kills)) continue;
      if (block == (way == kToExit ? function.exit() : function.entry())) return true;
      for (BlockId next :
           way == kToExit ? workspace_.placement.successors(block) : program_.blocks[block].predecessors)
        if (seen.insert(next).second) pending.emplace_back(next, program_.blocks[next].statements);
    }
    return false;
  }

  static State without(State state, const std::set<CellId>& killed) {
    for (CellId cell : killed) state.erase(cell);
    return state;
  }

  State before(StatementId id) override { return sets_[function_of(id)].holds; }

  void update() override {
    // The intraprocedural phase: (5), (4), and the IGen of (6).
    for (const auto& [store, generated] : generated_) add(sets_[function_of(store)].igen, generated);
    for (auto& [function, p] : sets_) {
      for (const State* part : {&p.entry, &p.csgen, &p.igen}) add(p.holds, *part);
      add(p.pgen, p.igen);
    }
    // The interprocedural phase: (1), (2) and (3), and the rest of (6).
    for (const auto& [call, callees] : answer_.callees) {
      Sets& r = sets_[function_of(call)];
      for (FunctionId callee : callees) {
        Sets& q = sets_[callee];
        for (const State& held : {without(r.entry, forward_kill_[call]), r.igen, r.csgen}) add(q.entry, held);
        add(r.csgen, q.pgen);
        add(r.pgen, without(q.pgen, backward_kill_[call]));
      }
    }
  }

  std::map<StatementId, CellId> killed_;
  std::map<StatementId, std::set<CellId>> forward_kill_;
  std::map<StatementId, std::set<CellId>> backward_kill_;
  std::map<FunctionId, Sets> sets_;
};

}  // namespace

Answer reference_bcch(Workspace& workspace, bool use_kills) { return Bcch(workspace, use_kills).run(); }

}  // namespace aliasfi::test
