// What dom, ssa and dense have in common: a cell has a set at each of some Points, made on demand. Each
// solver says which Point a load reads, and which others flow into one.
#pragma once

#include <optional>

#include "solve/engine/annotations.h"
#include "solve/engine/refinement.h"

namespace aliasfi {

class Versioned : public Refinement {
 public:
  Versioned(Workspace& shared, std::shared_ptr<Annotations> annotations)
      : Refinement(shared), facts_(std::move(annotations)) {}

  const std::shared_ptr<Annotations>& annotations() const { return facts_; }
  void write_details(DetailWriter& out) override { engine_.write_details(out); }
  std::vector<Figure> figures() override;

  // What a cell holds at the end of a block.
  virtual Set at_end_of(BlockId block, CellId cell) = 0;

  // The stores whose values the cell may hold just before `at`, and program_start() if it may still be as it
  // was then. Nothing if it may hold all that is ever written to it. This needs no solve().
  std::optional<Set> reaching_stores(StatementId at, CellId cell);
  StatementId program_start() const { return StatementId(program.statements.size()); }

 protected:
  // A kind of set, and the statement, block or function that it belongs to.
  struct Point {
    uint32_t kind : 4;
    uint32_t place : 28;
  };
  enum SharedKind {
    kNothing,
    kAnything,  // All that is ever written to the cell.
    kStored,    // What one store writes.
    kFirstOwnKind
  };
  // With a call, it counts only once the solve finds that this reaches `callee`.
  struct Source {
    Point point;
    CallId call = {};
    FunctionId callee = {};
  };
  using Sources = std::vector<Source>;

  virtual Point point_before(StatementId at, CellId cell) = 0;
  virtual Sources sources_of(CellId cell, Point point) = 0;
  virtual void connect(CellId cell, Point point, Node node);

  Node node_of(CellId cell, Point point);
  Set set_at(CellId cell, Point point) {
    return splits(cell) ? settled(node_of(cell, point)) : ever_written(cell);
  }
  // What stands for a function's entry without asking its callers, if anything does.
  std::optional<Point> entry_without_callers(FunctionId function, CellId cell);

  bool splits(StatementId access) override { return facts_->has_few_targets(access); }
  bool splits(ObjectId object) override { return facts_->scope(object) != Scope::None; }
  bool splits(CellId cell) override;
  Node read(StatementId at, CellId cell) override { return node_of(cell, point_before(at, cell)); }
  Node written(StatementId store, CellId cell) override { return node_of(cell, {kStored, store.index}); }

  std::shared_ptr<Annotations> facts_;

 private:
  struct Demand {
    CellId cell;
    Point point;
    Node node;
  };
  // Of a Point, for all the cells of one History.
  struct Reached {
    Set stores;
    uint32_t open_at = 0;  // While it is being searched: its place on the stack, from 1.
    bool anything = false;
  };

  static uint64_t key_of(uint32_t owner, Point point) {
    return uint64_t{owner} << 32 | uint64_t{point.place} << 4 | point.kind;
  }
  void bound(CallId call, FunctionId callee) override;
  bool catch_up() override;

  HashMap<uint64_t, Node> versions_;
  HashMap<uint64_t, Reached> reached_;
  std::vector<Demand> unconnected_;
  HashMap<uint64_t, std::vector<std::pair<Node, Node>>> waiting_edges_;
};

}  // namespace aliasfi
