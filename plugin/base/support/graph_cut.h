// The part of a graph that lies on short paths between chosen nodes.
#pragma once

#include <algorithm>
#include <deque>
#include <optional>

#include "base/support/id.h"

namespace aliasfi {

constexpr uint64_t kUnreached = UINT32_MAX;

// Without any starts, every node is one.
template <class I>
Table<I, uint64_t> distances(const Table<I, std::vector<I>>& edges, const std::vector<I>& starts) {
  Table<I, uint64_t> distance(edges.size(), starts.empty() ? 0 : kUnreached);
  std::deque<I> pending(starts.begin(), starts.end());
  for (I start : starts) distance[start] = 0;
  for (; !pending.empty(); pending.pop_front()) {
    for (I next : edges[pending.front()]) {
      if (distance[next] != kUnreached) continue;
      distance[next] = distance[pending.front()] + 1;
      pending.push_back(next);
    }
  }
  return distance;
}

template <class I>
struct GraphCut {
  std::vector<I> from;
  std::vector<I> to;
  std::optional<uint64_t> depth;

  bool keeps_all() const { return from.empty() && to.empty() && !depth; }
};

template <class I>
class CutPaths {
 public:
  // A depth alone counts from `roots`.
  CutPaths(const Table<I, std::vector<I>>& successors, const GraphCut<I>& cut, const std::vector<I>& roots)
      : longest_(std::min(cut.depth.value_or(kUnreached), kUnreached - 1)),
        down_(distances(successors, cut.from.empty() && cut.to.empty() && cut.depth ? roots : cut.from)) {
    Table<I, std::vector<I>> predecessors(successors.size());
    for (I node : successors.ids())
      for (I next : successors[node]) predecessors[next].push_back(node);
    up_ = distances(predecessors, cut.to);
  }

  bool keeps(I node) const { return down_[node] + up_[node] <= longest_; }
  bool keeps(I from, I to) const { return down_[from] + 1 + up_[to] <= longest_; }
  bool goes_past(I node) const { return down_[node] < longest_; }

 private:
  uint64_t longest_;
  Table<I, uint64_t> down_;
  Table<I, uint64_t> up_;
};

}  // namespace aliasfi
