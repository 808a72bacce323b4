// One round of Hasti and Horwitz's iteration (PLDI 1998, section 2 and figure 8).
//
// The paper replaces each dereference by its annotation, puts the result into SSA form, and solves that
// without regard to order. For a variable x, with x_s the version after statement s:
//
//   x_s     = value(s)                        if s must assign x
//   x_s     = value(s) U x_before(s)          if s may assign x
//   x_phi   = U x_end(b)                      over the blocks b that meet there
//   x_entry = U x_before(c)                   over the calls c of the function                 (2.1)
//   x_c     = U x_exit(f)                     over the callees f of c, or x_before(c) where f leaves x alone
//
// GCC has one variable in SSA form, .MEM, for all memory. A version of .MEM is a version of x where the
// annotation of its VDEF includes x. So x_before(s) is found by walking back from the VUSE of s, and each
// load gets the stores that the equations lead to. A round costs those walks, and a solve of what has changed
// since the last one (see changes.h).
#pragma once

#include "solve/engine/versioned.h"

namespace aliasfi {

class SsaRound : public Versioned {
 public:
  using Versioned::Versioned;

  Set at_end_of(BlockId block, CellId cell) override { return set_at(cell, point_at_end(block, cell)); }
  void write_details(DetailWriter& out) override;
  std::vector<Figure> figures() override;

  // The target of every site, before the first round and after each one.
  std::vector<Table<SiteId, Set>> earlier_rounds;
  uint64_t sets_solved_again = 0;  // In this round and the earlier ones.

 private:
  enum Kind { kAfter = kFirstOwnKind, kPhi, kEntry };

  Node read(StatementId at, CellId cell) override;
  Node stored_by(CellId cell, Set stores);
  Point point_before(StatementId at, CellId cell) override;
  Point point_at_end(BlockId block, CellId cell);
  Sources sources_of(CellId cell, Point point) override;
  Sources sources_after_call(CellId cell, StatementId call);

  Point walk_back(HistoryId history, BlockId block, uint32_t limit);
  std::optional<Point> last_definition(HistoryId history, IdRange<StatementId> within);
  std::string describe_stores_reaching(StatementId load, DetailWriter& out);

  // The walks depend only on a cell's History, so cells that are defined together share them.
  HashMap<uint64_t, Point> at_block_start_;
  HashMap<uint64_t, std::optional<Point>> before_barrier_;
  HashMap<uint64_t, Node> stored_by_;
};

Table<SiteId, Set> site_targets(Solution& solution);

}  // namespace aliasfi
