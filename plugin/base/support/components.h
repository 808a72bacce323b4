// Strongly connected components by Tarjan's method, without recursion: generated code is deep.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace aliasfi {

// Calls `emit(members)` for each component, after every component that it reaches.
// `successors(n)` returns a span of ids, which must stay valid until n's component is emitted.
template <class I, class Successors, class Emit>
void for_each_component(uint32_t count, Successors successors, Emit emit) {
  constexpr uint32_t kDone = UINT32_MAX;
  struct Frame {
    I node;
    uint32_t number;
    std::span<const I> rest;
  };
  std::vector<uint32_t> low(count, 0);
  std::vector<I> open;
  std::vector<Frame> path;
  const auto visit = [&](I node) {
    open.push_back(node);
    low[node.index] = static_cast<uint32_t>(open.size());
    path.push_back({node, low[node.index], successors(node)});
  };
  for (uint32_t root = 0; root < count; ++root) {
    if (low[root] == 0) visit(I(root));
    while (!path.empty()) {
      Frame& frame = path.back();
      uint32_t& own = low[frame.node.index];
      if (!frame.rest.empty()) {
        const I next = frame.rest.front();
        if (low[next.index] == 0) {
          visit(next);
        } else {
          own = std::min(own, low[next.index]);
          frame.rest = frame.rest.subspan(1);
        }
        continue;
      }
      if (own == frame.number) {
        const std::span<const I> members = std::span<const I>(open).subspan(frame.number - 1);
        for (I member : members) low[member.index] = kDone;
        emit(members);
        open.resize(frame.number - 1);
      }
      path.pop_back();
    }
  }
}

}  // namespace aliasfi
