#include "program/ir/dominators.h"

#include <algorithm>

namespace aliasfi {

// Cooper, Harvey and Kennedy's iteration over reverse postorder.
DominatorTree::DominatorTree(const Program& program, const Placement& placement, BlockId from) {
  constexpr uint32_t kUnknown = UINT32_MAX;
  const IdRange<BlockId> all = program.functions[placement.function(from)].blocks;
  std::vector<uint32_t> places(all.size(), kUnknown);
  const auto place = [&](BlockId block) -> uint32_t& { return places[block.index - all.first]; };
  std::vector<std::pair<BlockId, size_t>> path = {{from, 0}};
  place(from) = 0;
  while (!path.empty()) {
    const std::vector<BlockId>& successors = placement.successors(path.back().first);
    if (path.back().second == successors.size()) {
      order_.push_back(path.back().first);
      path.pop_back();
    } else if (const BlockId next = successors[path.back().second++]; place(next) == kUnknown) {
      place(next) = 0;
      path.emplace_back(next, 0);
    }
  }
  std::ranges::reverse(order_);
  for (uint32_t i = 0; i < order_.size(); ++i) place(order_[i]) = i;

  parents_.assign(order_.size(), kUnknown);
  parents_[0] = 0;
  for (bool changed = true; changed;) {
    changed = false;
    for (uint32_t i = 1; i < order_.size(); ++i) {
      uint32_t common = kUnknown;
      for (BlockId predecessor : program.blocks[order_[i]].predecessors) {
        uint32_t other = place(predecessor);
        if (other == kUnknown || parents_[other] == kUnknown) continue;
        if (common == kUnknown) common = other;
        while (common != other) (common > other ? common : other) = parents_[std::max(common, other)];
      }
      changed |= std::exchange(parents_[i], common) != common;
    }
  }
}

}  // namespace aliasfi
