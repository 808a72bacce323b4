// The yardstick: a classic flow-sensitive analysis, with a set for a cell at every block and after every
// store and call, on the CFG itself. A store kills by its pointer's final set, not by an annotation, so this
// is the least fixed point that the SSA iteration approaches from above. It costs cells times statements.
#pragma once

#include "solvers/versioned.h"

namespace aliasfi {

constexpr size_t kMostDenseStatements = 50'000;

class Dense : public Versioned {
 public:
  using Versioned::Versioned;

  Set at_end_of(BlockId block, CellId cell) override;

 private:
  enum Kind { kBlockStart, kAfter };
  // What a cell held before a store lives on once the store is seen to go somewhere else.
  struct Survivor {
    StatementId store;
    CellId cell;
    Node after;
  };

  Node read(StatementId at, CellId cell) override {
    return before(workspace.placement.block(at), at.index, cell);
  }
  Node written(StatementId store, CellId cell) override { return allocate(cell, {kAfter, store.index}); }
  void connect(CellId cell, Point point, Node node) override;
  void notify(uint32_t watcher, Set added) override;

  Node before(BlockId block, uint32_t limit, CellId cell);
  Node at_end(BlockId block, CellId cell) {
    return before(block, program.blocks[block].statements.limit, cell);
  }
  void connect_block(CellId cell, BlockId block, Node node);
  void connect_call(CellId cell, StatementId id, Node node);
  bool would_kill(StatementId store, AddressId pointer, CellId cell);

  std::vector<Survivor> survivors_;
};

}  // namespace aliasfi
