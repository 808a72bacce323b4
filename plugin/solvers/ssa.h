// One round of Hasti and Horwitz's iteration (PLDI 1998, section 2).
//
// The annotations say which of GCC's .MEM versions define a cell. Each of those gets a set of its own, found
// by walking the virtual-operand chain back from the loads, and the flow-insensitive engine solves over
// them. A cell goes through a callee that may modify it and around any other (section 2.1).
// A round costs one Andersen solve, plus the walks, which VersionLimits bounds.
#pragma once

#include "solvers/versioned.h"

namespace aliasfi {

class SsaRound : public Versioned {
 public:
  using Versioned::Versioned;

  Set at_end_of(BlockId block, CellId cell) override;
  void write_details(DetailWriter& out) override;
  std::vector<Figure> figures() override;

  // The target of every site, before the first round and after each one.
  std::vector<Table<SiteId, Set>> earlier_rounds;

 private:
  enum Kind { kNothing, kAnything, kAfter, kPhi, kEntry };

  Node read(StatementId at, CellId cell) override;
  Node written(StatementId store, CellId cell) override { return allocate(cell, {kAfter, store.index}); }
  void connect(CellId cell, Point point, Node node) override;

  Node node_at(CellId cell, Point point);
  Node read_at_end(BlockId block, CellId cell);
  Point reaching(HistoryId history, BlockId block, uint32_t limit);
  std::optional<Point> last_definition(HistoryId history, IdRange<StatementId> within);

  // The walks depend only on a cell's History, so cells that are defined together share them.
  HashMap<uint64_t, Point> at_block_start_;
  HashMap<uint64_t, std::optional<Point>> before_barrier_;
};

Table<SiteId, Set> site_targets(Solution& solution);

}  // namespace aliasfi
