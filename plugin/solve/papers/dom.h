// Flow-insensitive analysis improved by all-node dominators (Roy and Srikant, SAC 2008, section 3).
//
// Dom_z(x) is the blocks that lie on every path from z to x. A fact is tagged with the block that generates
// it.
//
// clang-format off
//   SureKilledFact(d, gen, curr)  if a block of KillSet(d), other than those two, is in Dom_gen(curr)  (3.2.1)
//   ValidFact(d, gen, curr)       if gen reaches curr, and not SureKilledFact(d, gen, curr)            (3.2.1)
//   WeakFS(curr)                  the facts whose tags reach curr, without regard to kills             (3.2.2)
// clang-format on
//
// A statement sees the facts that are valid in its block. With renaming (3.4), a block exports only its last
// version of a cell and each load sees only the stores before it. The paper is about one procedure: here a
// call generates what its callees may write, and the entry holds what the callers may bring.
// It costs one dominator tree for each generating block of a function that kills the cell.
#pragma once

#include "solve/engine/versioned.h"

namespace aliasfi {

class Dom : public Versioned {
 public:
  Dom(Workspace& shared, std::shared_ptr<Annotations> annotations, bool rename)
      : Versioned(shared, std::move(annotations)), rename_(rename) {}

  Set summary(FunctionId function, CellId cell);
  Set weak_fs(BlockId block, CellId cell) { return set_at(cell, {kWeak, block.index}); }
  Set at_end_of(BlockId block, CellId cell) override { return weak_fs(block, cell); }
  void write_details(DetailWriter& out) override;

 private:
  enum Kind {
    kGenerated = kFirstOwnKind,  // By one statement.
    kSinceKill,                  // By a statement and those before it in its block, back to a kill.
    kEntry,
    kWeak,
    kValid,  // At the start of a block.
    kRead,
    kWrites,  // By a function and its callees.
  };
  // What one function does to the cells of one History.
  struct Usage {
    std::vector<StatementId> events;
    HashSet<BlockId> killing;
    std::vector<BlockId> generating;       // The first is none, and stands for what the callers bring.
    std::vector<std::vector<bool>> valid;  // For each of those, by block. Empty if reachability must do.
  };

  Point point_before(StatementId at, CellId /*cell*/) override { return {kRead, at.index}; }
  Sources sources_of(CellId cell, Point point) override;

  const Usage& usage(FunctionId function, CellId cell);
  std::vector<bool> valid_blocks(FunctionId function, BlockId generating, const Usage& usage) const;
  std::span<const StatementId> events(BlockId block, uint32_t limit, CellId cell);
  bool kills(StatementId event, CellId cell);
  Point tag(BlockId block, CellId cell);
  Sources generated_by(CellId cell, StatementId event);
  Sources valid_at(CellId cell, BlockId block);
  Sources reaching(BlockId block) const;
  Sources read_at(CellId cell, StatementId at);
  Sources brought_into(CellId cell, FunctionId function);

  bool rename_;
  HashMap<uint64_t, std::unique_ptr<Usage>> usages_;
  uint64_t tree_steps_ = 0;
};

}  // namespace aliasfi
