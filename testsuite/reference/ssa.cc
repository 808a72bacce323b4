// A data-flow analysis with a whole memory at every statement. With its kills and call edges taken from an
// earlier answer it computes what a flow-insensitive analysis of that answer's SSA form does (Hasti and
// Horwitz, section 1.2). With its own, it is the flow-sensitive analysis.
#include "base/support/algorithm.h"
#include "reference/reference.h"

namespace aliasfi::test {
namespace {

class DataFlow : public Iteration {
 public:
  DataFlow(Workspace& workspace, Answer annotations, bool optimistic)
      : Iteration(workspace), annotations_(std::move(annotations)), optimistic_(optimistic) {}

 private:
  State before(StatementId id) override { return before_[id]; }

  bool kills(StatementId store, CellId cell, const Answer& by) {
    const Operand pointer = program_.statements[store].pointer;
    const auto replaces_cell = [&](AddressId target) { return replaces(annotations_, store, target, cell); };
    return any_of(value(pointer, annotations_), replaces_cell) &&
           std::ranges::all_of(value(pointer, by), replaces_cell);
  }

  bool defines(StatementId id, CellId cell) {
    const Statement& store = program_.statements[id];
    if (store.op != Op::Store) return false;
    return kills(id, cell, annotations_) ||
           (store.value && any_of(value(store.pointer, annotations_), [&](AddressId target) {
              const CellId written = memory_.cell(target, store.span);
              return written && contains(memory_.overlapping(written), cell);
            }));
  }

  bool may_modify(FunctionId callee, CellId cell) {
    return memoised(modifies_, pair_key(callee, cell), [&] {
      return any_of(annotations_.reachable, [&](FunctionId writer) {
        return (writer == callee || calls(annotations_, callee, writer)) &&
               any_of(program_.statements_of(writer), [&](StatementId id) { return defines(id, cell); });
      });
    });
  }

  State after_call(StatementId id, const State& state) {
    State after;
    auto edges = (optimistic_ ? answer_ : annotations_).callees;
    for (FunctionId callee : edges[id]) {
      const Function& function = program_.functions[callee];
      add(at_start_[function.entry()], bound_forward(annotations_, state, function_of(id), callee));
      for (const auto& [cell, facts] : state)
        if (!may_modify(callee, cell)) after[cell].insert(facts.begin(), facts.end());
      for (const auto& [cell, facts] : at_start_[function.exit()])
        if (may_modify(callee, cell)) after[cell].insert(facts.begin(), facts.end());
    }
    return annotations_.dead_calls.contains(id) ? State() : with_untouched(id, state, after);
  }

  // A cell that no possible callee modifies goes around the call, whether or not the call is known to happen.
  State with_untouched(StatementId id, const State& state, State after) {
    for (const auto& entry : state)
      if (!any_of(annotations_.callees[id],
                  [&](FunctionId callee) { return may_modify(callee, entry.first); }))
        after[entry.first] = entry.second;
    return after;
  }

  void update() override {
    for (FunctionId function : annotations_.reachable) {
      for (BlockId block : program_.functions[function].blocks) {
        State state = at_start_[block];
        for (StatementId id : program_.blocks[block].statements) {
          add(before_[id], state);
          if (program_.statements[id].op == Op::Call) state = after_call(id, state);
          std::erase_if(state, [&](const auto& entry) {
            return kills(id, entry.first, optimistic_ ? answer_ : annotations_);
          });
          for (const auto& [cell, facts] : generated_[id]) state[cell].insert(facts.begin(), facts.end());
        }
        for (BlockId next : workspace_.placement.successors(block)) add(at_start_[next], state);
      }
    }
  }

  Answer annotations_;
  bool optimistic_;
  std::map<BlockId, State> at_start_;
  std::map<StatementId, State> before_;
  HashMap<uint64_t, bool> modifies_;
};

// The last round's answer, and the annotations that it gives.
std::pair<Answer, Answer> iterate(Workspace& workspace, uint64_t rounds) {
  Answer answer = reference_andersen(workspace);
  Answer annotations = answer;
  for (std::vector<Answer> tried; tried.size() < rounds && !contains(tried, annotations);) {
    tried.push_back(annotations);
    annotations = answer = DataFlow(workspace, annotations, false).run();
    // A pointer that loses its last target keeps its annotation.
    for (const auto& [reg, targets] : tried.back().registers)
      if (annotations.registers[reg].empty()) annotations.registers[reg] = targets;
    annotations.dead_calls = tried.back().dead_calls;
    for (const auto& [call, callees] : tried.back().callees)
      if (!callees.empty() && !answer.callees.contains(call)) annotations.dead_calls.insert(call);
  }
  return {answer, annotations};
}

}  // namespace

Answer reference_ssa(Workspace& workspace, uint64_t most_rounds) {
  return iterate(workspace, most_rounds).first;
}

Answer reference_flow_sensitive(Workspace& workspace) {
  return DataFlow(workspace, iterate(workspace, UINT32_MAX).second, true).run();
}

}  // namespace aliasfi::test
