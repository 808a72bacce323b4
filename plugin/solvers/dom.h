// Flow-insensitive analysis improved by all-node dominators.
//
// A fact is tagged with the block that generates it. It is valid in the blocks that its tag reaches, unless
// a killing block dominates them with respect to the tag (section 3.2.1). WeakFS recovers an answer for one
// block from the tags by reachability alone (3.2.2). With renaming, a block exports only its last version of
// a cell and each load sees only the stores before it. A call generates what its callees may write, and the
// entry holds what the callers may bring.
// It costs one dominator tree for each generating block of a function that kills the cell.
#pragma once

#include "solvers/versioned.h"

namespace aliasfi {

class Dom : public Versioned {
 public:
  Dom(Workspace& shared, std::shared_ptr<Annotations> annotations, bool rename)
      : Versioned(shared, std::move(annotations)), rename_(rename) {}

  Set tagged(BlockId block, CellId cell);
  Set summary(FunctionId function, CellId cell);
  Set weak_fs(BlockId block, CellId cell);
  Set at_end_of(BlockId block, CellId cell) override { return weak_fs(block, cell); }
  void write_details(DetailWriter& out) override;

 private:
  enum Kind {
    kGenerated,  // By one statement.
    kSinceKill,  // By a statement and those before it in its block, back to a kill.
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

  Node read(StatementId at, CellId cell) override { return demand(cell, {kRead, at.index}); }
  Node written(StatementId store, CellId cell) override { return allocate(cell, {kGenerated, store.index}); }
  void connect(CellId cell, Point point, Node node) override;

  const Usage& usage(FunctionId function, CellId cell);
  std::vector<bool> valid_blocks(FunctionId function, BlockId generating, const Usage& usage) const;
  std::span<const StatementId> events(BlockId block, uint32_t limit, CellId cell);
  bool kills(StatementId event, CellId cell);
  Node tag(BlockId block, CellId cell);
  void connect_generated(CellId cell, StatementId event, Node node);
  void connect_valid(CellId cell, BlockId block, Node node);
  void connect_reaching(CellId cell, BlockId block, Node node);
  void connect_read(CellId cell, StatementId at, Node node);
  void connect_entry(CellId cell, FunctionId function, Node node);

  bool rename_;
  HashMap<uint64_t, std::unique_ptr<Usage>> usages_;
  uint64_t tree_steps_ = 0;
};

}  // namespace aliasfi
