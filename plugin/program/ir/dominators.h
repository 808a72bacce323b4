// The all-node dominator relation, one row at a time: Dom_from(x) is the path to x in the dominator tree
// that is rooted at `from`. No table of all pairs is ever kept.
#pragma once

#include "program/ir/program.h"

namespace aliasfi {

class DominatorTree {
 public:
  DominatorTree(const Program& program, const Placement& placement, BlockId from);

  // The blocks that `from` reaches. Each comes after its immediate dominator.
  const std::vector<BlockId>& blocks() const { return order_; }
  // The place in blocks() of the immediate dominator of the block at `place`.
  uint32_t parent(uint32_t place) const { return parents_[place]; }

 private:
  std::vector<BlockId> order_;
  std::vector<uint32_t> parents_;
};

}  // namespace aliasfi
