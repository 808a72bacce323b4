// The deepest path from each routine.
//
// A cycle is bounded if its calls hold no bytes, or if it passes through a routine with a `recursion` claim.
// A path through a component is then cut at those routines c, each met at most N(c) times:
//
//   depth(v) = max(Out(v), To(v) + sum of N(c) * To(c) + max of (Out(c) - To(c)))
//
// To(v) is the deepest way from v to the next such routine, and Out(v) the deepest that meets none.
#pragma once

#include "ask/stack/built_code.h"

namespace aliasfi {

struct PathStep {
  RoutineId routine;
  int64_t bytes = 0;  // Of all its times.
  uint64_t times = 1;
  const RoutineCall* call = nullptr;  // By which the path goes on.
};

// Routines that call one another without a bound.
struct Recursion {
  std::vector<RoutineId> cycle;  // One of the shortest.
  size_t size = 0;
};

class Depths {
 public:
  // Where a depth is unbounded, its known part is counted from the first of `roots` that reaches the cycle.
  Depths(const BuiltCode& code, const std::vector<RoutineId>& roots);

  int64_t bytes(RoutineId routine) const { return links_[deepest_[routine]].total; }
  std::vector<PathStep> path(RoutineId routine) const { return steps_of(deepest_[routine]); }
  const Recursion* recursion_at(RoutineId routine) const;  // Each is given at one of its routines.
  bool relies_on_bound(RoutineId routine) const { return is_cut_[routine]; }

 private:
  using LinkId = Id<struct Link>;
  struct Link {
    PathStep step;
    LinkId next;
    int64_t total;
  };
  using Paths = Table<RoutineId, LinkId>;

  LinkId link(const PathStep& step, LinkId next);
  std::vector<PathStep> steps_of(LinkId first) const;
  LinkId prepend(LinkId first, uint64_t times, LinkId rest);
  void offer(Paths& paths, RoutineId from, const RoutineCall* call, LinkId rest);
  void settle(std::span<const RoutineId> component);
  void settle_part(std::span<const RoutineId> part, Paths& paths);
  void spread_from_head(std::span<const RoutineId> part, Paths& paths);
  void unroll(std::span<const RoutineId> component);
  void find_recursion(std::span<const RoutineId> part);
  bool is_inside(RoutineId from, const RoutineCall& call) const;

  const Table<RoutineId, Routine>& routines_;
  Table<LinkId, Link> links_;
  Paths deepest_;
  Paths to_cut_;
  Table<RoutineId, bool> is_cut_;
  Table<RoutineId, RoutineId> component_;
  Table<RoutineId, RoutineId> part_;  // What is left of a component without the calls of its cuts.
  HashMap<RoutineId, Recursion> recursions_;
};

}  // namespace aliasfi
