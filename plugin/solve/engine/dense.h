// The yardstick: a classic flow-sensitive analysis (equation 1 of Hasti and Horwitz), on the CFG itself.
//
//   in(b)    = U out(p)                    over the predecessors p of b
//   after(s) = gen(s) U before(s)          without before(s) while s is seen to overwrite nothing else
//
// A store kills by its pointer's final set, not by an annotation, so this is the least fixed point that the
// SSA iteration approaches from above. It costs cells times statements.
#pragma once

#include "solve/engine/versioned.h"

namespace aliasfi {

class Dense : public Versioned {
 public:
  using Versioned::Versioned;

  Set at_end_of(BlockId block, CellId cell) override { return set_at(cell, at_end(block, cell)); }

 private:
  enum Kind { kBlockStart = kFirstOwnKind, kAfter };
  // What a cell held before a store lives on once the store is seen to go somewhere else.
  struct Survivor {
    StatementId store;
    CellId cell;
    Node after;
  };

  Point point_before(StatementId at, CellId cell) override {
    return before(workspace.placement.block(at), at.index, cell);
  }
  Sources sources_of(CellId cell, Point point) override;
  void connect(CellId cell, Point point, Node node) override;
  void notify(uint32_t watcher, Set added) override;

  Point before(BlockId block, uint32_t limit, CellId cell);
  Point at_end(BlockId block, CellId cell) {
    return before(block, program.blocks[block].statements.limit, cell);
  }
  Sources sources_of_block(CellId cell, BlockId block);
  Sources sources_after_call(CellId cell, StatementId id);
  bool would_kill(StatementId store, AddressId pointer, CellId cell);
  bool may_kill(StatementId store, CellId cell);

  std::vector<Survivor> survivors_;
};

}  // namespace aliasfi
