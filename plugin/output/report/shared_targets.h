// A call graph may have far more edges than different answers, as weihl's does. Its long lists are then
// written once each, and go by their numbers.
#pragma once

#include "ask/clients/call_graph.h"

namespace aliasfi {

class SharedTargets {
 public:
  explicit SharedTargets(const std::vector<CallEntry>& calls) {
    constexpr size_t kMostSpelledEdges = 4'000'000;
    constexpr size_t kLongestSpelledList = 8;
    size_t edges = 0;
    for (const CallEntry& call : calls) edges += call.targets.size();
    for (const CallEntry& call : calls)
      if (edges > kMostSpelledEdges && call.targets.size() > kLongestSpelledList &&
          numbers_.emplace(call.targets.identity(), lists.size() + 1).second)
        lists.push_back(call.targets);
  }

  // From 1 on, or 0 for a list that is spelled out.
  size_t number(const Targets& targets) const {
    const auto found = numbers_.find(targets.identity());
    return found == numbers_.end() ? 0 : found->second;
  }

  std::vector<Targets> lists;

 private:
  HashMap<const void*, size_t> numbers_;
};

}  // namespace aliasfi
