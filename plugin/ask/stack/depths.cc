#include "ask/stack/depths.h"

#include <deque>

#include "base/support/algorithm.h"
#include "base/support/components.h"

namespace aliasfi {
namespace {

// The components of what `starts` reach by the calls that `follows` accepts, callees first.
template <class Follows, class Emit>
void for_each_cycle(const Table<RoutineId, Routine>& routines, std::span<const RoutineId> starts,
                    Follows follows, Emit emit) {
  using LocalId = Id<struct LocalTag>;
  Table<LocalId, RoutineId> members;
  Interner<LocalId, RoutineId> local(members);
  for (RoutineId start : starts) local(start);
  Table<LocalId, std::vector<LocalId>> successors(members.size());
  for (LocalId id : successors.ids())
    for (const RoutineCall& call : routines[members[id]].calls)
      if (follows(members[id], call)) successors[id].push_back(local(call.callee));
  for_each_component<LocalId>(
      members.count(), [&](LocalId id) { return std::span<const LocalId>(successors[id]); },
      [&](std::span<const LocalId> found) {
        std::vector<RoutineId> component;
        for (LocalId id : found) component.push_back(members[id]);
        emit(component);
      });
}

}  // namespace

Depths::Depths(const BuiltCode& code, const std::vector<RoutineId>& roots)
    : routines_(code.routines),
      deepest_(routines_.size()),
      to_cut_(routines_.size()),
      is_cut_(routines_.size()),
      component_(routines_.size()),
      part_(routines_.size()) {
  std::vector<RoutineId> all = roots;
  for (RoutineId id : routines_.ids()) all.push_back(id);
  for_each_cycle(
      routines_, all, [](RoutineId, const RoutineCall&) { return true; },
      [&](std::span<const RoutineId> component) { settle(component); });
}

const Recursion* Depths::recursion_at(RoutineId routine) const {
  const auto found = recursions_.find(routine);
  return found == recursions_.end() ? nullptr : &found->second;
}

Depths::LinkId Depths::link(const PathStep& step, LinkId next) {
  return links_.add({step, next, std::min(step.bytes + (next ? links_[next].total : 0), kFar)});
}

std::vector<PathStep> Depths::steps_of(LinkId first) const {
  std::vector<PathStep> steps;
  for (LinkId id = first; id; id = links_[id].next) steps.push_back(links_[id].step);
  return steps;
}

Depths::LinkId Depths::prepend(LinkId first, uint64_t times, LinkId rest) {
  for (std::vector<PathStep> steps = times == 0 ? std::vector<PathStep>() : steps_of(first);
       !steps.empty();) {
    PathStep step = take_last(steps);
    step.bytes = std::min<int64_t>(step.bytes, kFar / times) * times;
    step.times *= times;
    rest = link(step, rest);
  }
  return rest;
}

// Without a call, the path ends in `from`.
void Depths::offer(Paths& paths, RoutineId from, const RoutineCall* call, LinkId rest) {
  const int64_t bytes = call ? routines_[from].held_during(*call) : routines_[from].frame;
  if (!paths[from] || std::min(bytes + (rest ? links_[rest].total : 0), kFar) > links_[paths[from]].total)
    paths[from] = link({from, bytes, 1, call}, rest);
}

bool Depths::is_inside(RoutineId from, const RoutineCall& call) const {
  return part_[call.callee] == part_[from] && !is_cut_[call.callee];
}

void Depths::settle(std::span<const RoutineId> component) {
  const RoutineId head = component.front();
  for (RoutineId id : component) component_[id] = head;
  const bool has_cycle =
      any_of(routines_[head].calls, [&](const RoutineCall& call) { return component_[call.callee] == head; });
  for (RoutineId id : component) is_cut_[id] = has_cycle && routines_[id].recursion;
  for (RoutineId id : component) {
    offer(deepest_, id, nullptr, {});
    for (const RoutineCall& call : routines_[id].calls) {
      if (component_[call.callee] != head)
        offer(deepest_, id, &call, deepest_[call.callee]);
      else if (is_cut_[call.callee])
        offer(to_cut_, id, &call, {});
    }
  }
  if (!has_cycle) return;
  const auto stays = [&](RoutineId, const RoutineCall& call) {
    return component_[call.callee] == head && !is_cut_[call.callee];
  };
  const bool has_cuts = any_of(component, [&](RoutineId id) { return bool(is_cut_[id]); });
  for_each_cycle(routines_, component, stays, [&](std::span<const RoutineId> part) {
    for (RoutineId id : part) part_[id] = part.front();
    settle_part(part, deepest_);
    if (has_cuts) settle_part(part, to_cut_);
    find_recursion(part);
  });
  if (has_cuts) unroll(component);
}

// A search from the head takes each routine once.
void Depths::settle_part(std::span<const RoutineId> part, Paths& paths) {
  HashSet<RoutineId> seen = {part.front()};
  HashSet<RoutineId> done;
  for (std::vector<std::pair<RoutineId, size_t>> open = {{part.front(), 0}}; !open.empty();) {
    auto& [id, index] = open.back();
    if (index == routines_[id].calls.size()) {
      done.insert(take_last(open).first);
      continue;
    }
    const RoutineCall& call = routines_[id].calls[index];
    if (is_inside(id, call) && seen.insert(call.callee).second) {
      open.emplace_back(call.callee, 0);
      continue;
    }
    if (component_[call.callee] == component_[id] && !is_cut_[call.callee] && paths[call.callee] &&
        (!is_inside(id, call) || done.contains(call.callee)))
      offer(paths, id, &call, paths[call.callee]);
    ++index;
  }
  if (part.size() > 1 && paths[part.front()]) spread_from_head(part, paths);
}

// The head has seen all. Each routine that its path misses goes there by the fewest calls.
void Depths::spread_from_head(std::span<const RoutineId> part, Paths& paths) {
  HashMap<RoutineId, std::vector<std::pair<RoutineId, const RoutineCall*>>> callers;
  for (RoutineId id : part)
    for (const RoutineCall& call : routines_[id].calls)
      if (is_inside(id, call)) callers[call.callee].emplace_back(id, &call);
  HashSet<RoutineId> seen;
  std::deque<RoutineId> pending;
  for (const PathStep& step : steps_of(paths[part.front()]))
    if (part_[step.routine] == part.front() && seen.insert(step.routine).second)
      pending.push_back(step.routine);
  for (; !pending.empty(); pending.pop_front()) {
    for (const auto& [caller, call] : callers[pending.front()]) {
      if (!seen.insert(caller).second) continue;
      offer(paths, caller, call, paths[pending.front()]);
      pending.push_back(caller);
    }
  }
}

void Depths::unroll(std::span<const RoutineId> component) {
  std::vector<RoutineId> cuts;
  std::ranges::copy_if(component, std::back_inserter(cuts), [&](RoutineId id) { return bool(is_cut_[id]); });
  const RoutineId last = std::ranges::max(
      cuts, {}, [&](RoutineId id) { return links_[deepest_[id]].total - links_[to_cut_[id]].total; });
  LinkId rounds = deepest_[last];
  for (RoutineId cut : cuts)
    rounds = prepend(to_cut_[cut], routines_[cut].recursion->number - (cut == last), rounds);
  for (RoutineId id : component) {
    const LinkId through = is_cut_[id] ? rounds : prepend(to_cut_[id], 1, rounds);
    if (links_[through].total > links_[deepest_[id]].total) deepest_[id] = through;
  }
}

void Depths::find_recursion(std::span<const RoutineId> part) {
  for (RoutineId start : part) {
    for (const RoutineCall& first : routines_[start].calls) {
      if (!is_inside(start, first) || routines_[start].held_during(first) == 0) continue;
      HashMap<RoutineId, RoutineId> callers = {{first.callee, start}};
      for (std::deque<RoutineId> pending = {first.callee}; !callers.contains(start); pending.pop_front())
        for (const RoutineCall& call : routines_[pending.front()].calls)
          if (is_inside(start, call) && callers.emplace(call.callee, pending.front()).second)
            pending.push_back(call.callee);
      Recursion recursion{{start}, part.size()};
      for (RoutineId id = callers.at(start); id != start; id = callers.at(id)) recursion.cycle.push_back(id);
      std::reverse(recursion.cycle.begin() + 1, recursion.cycle.end());
      recursions_.emplace(start, std::move(recursion));
      return;
    }
  }
}

}  // namespace aliasfi
