// A solver that runs on Andersen's engine, and gives some cells more than one set.
#pragma once

#include "solve/engine/andersen.h"

namespace aliasfi {

class Refinement : public Solution, protected Versions {
 public:
  explicit Refinement(Workspace& shared) : Solution(shared), engine_(shared) {}

  void solve(Evaluation evaluation = Evaluation::Deferred) { engine_.solve(this, evaluation); }

  Andersen* engine() override { return &engine_; }
  Set points_to(Operand value) override { return engine_.points_to(value); }
  Set loaded(StatementId at, Set pointers, const Span& span) override {
    return engine_.loaded(at, pointers, span);
  }
  std::vector<std::pair<CellId, Set>> written_cells(ObjectId object) override {
    return engine_.written_cells(object);
  }
  bool escaped(ObjectId object) override { return engine_.escaped(object); }
  bool reachable(FunctionId function) override { return engine_.reachable(function); }

  Set ever_written(CellId cell) { return settled(engine_.ever_written(cell)); }

 protected:
  void edge(Node from, Node to) { engine_.graph().add_edge(from, to); }
  Set settled(Node node) {
    engine_.graph().settle();
    return engine_.without_parcels(engine_.graph().value(node));
  }

  Andersen engine_;
};

}  // namespace aliasfi
