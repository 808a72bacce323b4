// The functions that a call may reach. Calls with equal answers share one list, so that a coarse call graph
// takes no more room than its different answers.
#pragma once

#include <memory>

#include "base/support/algorithm.h"
#include "program/ir/prepared.h"

namespace aliasfi {

class Targets {
 public:
  Targets() = default;
  explicit Targets(std::vector<ObjectId> functions) {
    sort_unique(functions);
    if (!functions.empty()) list_ = std::make_shared<const std::vector<ObjectId>>(std::move(functions));
  }

  const std::vector<ObjectId>& list() const { return list_ ? *list_ : kNone; }  // Sorted.
  auto begin() const { return list().begin(); }
  auto end() const { return list().end(); }
  size_t size() const { return list().size(); }
  bool empty() const { return !list_; }
  const void* identity() const { return list_.get(); }

  template <class Keep>
  Targets only(Keep keep) const {
    std::vector<ObjectId> kept;
    std::ranges::copy_if(list(), std::back_inserter(kept), keep);
    return kept.size() == size() ? *this : Targets(std::move(kept));
  }

 private:
  static inline const std::vector<ObjectId> kNone;
  std::shared_ptr<const std::vector<ObjectId>> list_;
};

}  // namespace aliasfi
