// What bcch, dom, ssa and dense have in common: Andersen's engine, with sets of a cell made on demand.
// Each of them names its sets by a Point, and says which others flow into one.
#pragma once

#include <optional>

#include "solvers/andersen.h"
#include "solvers/annotations.h"

namespace aliasfi {

class Versioned : public Solution, protected Versions {
 public:
  Versioned(Workspace& shared, std::shared_ptr<Annotations> annotations)
      : Solution(shared), facts_(std::move(annotations)), engine_(shared) {}

  void solve(bool defer_copies = true) { engine_.solve(this, defer_copies); }
  const std::shared_ptr<Annotations>& annotations() const { return facts_; }

  Set points_to(Operand value) override { return engine_.points_to(value); }
  Set loaded(StatementId at, Set pointers, const Span& span) override {
    return engine_.loaded(at, pointers, span);
  }
  std::vector<std::pair<CellId, Set>> written_cells(ObjectId object) override {
    return engine_.written_cells(object);
  }
  bool escaped(ObjectId object) override { return engine_.escaped(object); }
  bool reachable(FunctionId function) override { return engine_.reachable(function); }
  void write_details(DetailWriter& out) override { engine_.write_details(out); }
  std::vector<Figure> figures() override;

  // What a cell holds at the end of a block, and what is ever written to it.
  virtual Set at_end_of(BlockId /*block*/, CellId cell) { return ever_written(cell); }
  Set ever_written(CellId cell) { return settled(engine_.ever_written(cell)); }

 protected:
  // A solver's own kind of set, and the statement, block or function that it belongs to.
  struct Point {
    uint32_t kind : 4;
    uint32_t place : 28;
  };

  // Adds the edges into `node`, which is the set of `cell` at `point`.
  virtual void connect(CellId cell, Point point, Node node) = 0;

  Node demand(CellId cell, Point point);
  Node allocate(CellId cell, Point point);  // For writing to: nothing else flows in until it is demanded.
  void edge(Node from, Node to) { engine_.graph().add_edge(from, to); }
  // An edge that waits until the solve finds that `call` reaches `callee`.
  void call_edge(CallId call, FunctionId callee, Node from, Node to);
  Set settled(Node node);

  // The set that stands for a function's entry without asking its callers, if there is one.
  std::optional<Node> entry_without_callers(FunctionId function, CellId cell);

  bool splits(StatementId access) const override { return facts_->narrow(access); }
  bool splits(ObjectId object) const override { return facts_->scope(object) != Scope::None; }
  bool splits(CellId cell) override;

  std::shared_ptr<Annotations> facts_;
  Andersen engine_;

 private:
  struct Version {
    Node node;
    bool demanded = false;
  };
  struct Demand {
    CellId cell;
    Point point;
    Node node;
  };

  Version& version(CellId cell, Point point);
  void bound(CallId call, FunctionId callee) override;
  bool catch_up() override;

  HashMap<uint64_t, Version> versions_;
  std::vector<Demand> unconnected_;
  HashMap<uint64_t, std::vector<std::pair<Node, Node>>> waiting_edges_;
};

}  // namespace aliasfi
