#include "solve/engine/versioned.h"

#include "base/support/algorithm.h"

namespace aliasfi {

// Within one function, only a kill can make a version smaller than the whole.
bool Versioned::splits(CellId cell) {
  const ObjectId object = workspace.memory[cell].object;
  if (!splits(object)) return false;
  const History& history = (*facts_)[facts_->history_of(cell)];
  return history.scope == Scope::Program || !history.kills.empty();
}

Node Versioned::node_of(CellId cell, Point point) {
  if (point.kind == kNothing) return {};
  if (point.kind == kAnything) return engine_.ever_written(cell);
  return memoised(versions_, key_of(cell.index, point), [&] {
    const Node node = engine_.graph().add_node();
    if (point.kind != kStored) unconnected_.push_back({cell, point, node});
    return node;
  });
}

bool Versioned::catch_up() {
  if (unconnected_.empty()) return false;
  while (!unconnected_.empty()) {
    const Demand next = take_last(unconnected_);
    connect(next.cell, next.point, next.node);
  }
  return true;
}

void Versioned::connect(CellId cell, Point point, Node node) {
  for (const Source& source : sources_of(cell, point)) {
    const Node from = node_of(cell, source.point);
    if (!source.call || engine_.is_bound(source.call, source.callee))
      edge(from, node);
    else
      waiting_edges_[pair_key(source.call, source.callee)].emplace_back(from, node);
  }
}

void Versioned::bound(CallId call, FunctionId callee) {
  const auto waiting = waiting_edges_.find(pair_key(call, callee));
  if (waiting == waiting_edges_.end()) return;
  for (const auto& [from, to] : waiting->second) edge(from, to);
  waiting_edges_.erase(waiting);
}

std::optional<Versioned::Point> Versioned::entry_without_callers(FunctionId function, CellId cell) {
  const History history = (*facts_)[facts_->history_of(cell)];
  if (function == history.born_in) return Point{kNothing, 0};
  if (function == kStartup) return Point{kStored, program_start().index};
  if (history.scope != Scope::Program || facts_->activations().entered_at_any_time(function))
    return Point{kAnything, 0};
  return std::nullopt;
}

// Tarjan's search, since the Points of a cycle have the same stores. It ends at the first kAnything, which
// every Point that is still open reaches too.
std::optional<Set> Versioned::reaching_stores(StatementId at, CellId cell) {
  if (!splits(cell)) return std::nullopt;
  struct Frame {
    uint32_t open_at;
    uint32_t lowest;
    Sources rest;
    Set stores = {};
  };
  SetStore& sets = workspace.sets;
  const uint32_t history = facts_->history_of(cell).index;
  std::vector<uint64_t> open;
  std::vector<Frame> path = {{0, 0, {{point_before(at, cell)}}}};
  while (path.size() > 1 || !path.back().rest.empty()) {
    workspace.budget.spend();
    if (path.back().rest.empty()) {
      const Frame done = take_last(path);
      while (done.lowest == done.open_at && open.size() >= done.open_at)
        reached_[take_last(open)] = {done.stores};
      path.back().lowest = std::min(path.back().lowest, done.lowest);
      path.back().stores = sets.unite(path.back().stores, done.stores);
      continue;
    }
    Frame& frame = path.back();
    const Point point = take_last(frame.rest).point;
    if (point.kind == kStored) frame.stores = sets.with(frame.stores, point.place);
    if (point.kind == kStored || point.kind == kNothing) continue;
    const auto [known, is_new] = reached_.emplace(key_of(history, point), Reached{.anything = true});
    if (is_new && point.kind != kAnything) {
      open.push_back(known->first);
      const uint32_t place = open.size();
      known.value() = {.open_at = place};
      path.push_back({place, place, sources_of(cell, point)});
    } else if (known->second.anything) {
      for (uint64_t key : open) reached_[key] = {.anything = true};
      return std::nullopt;
    } else if (known->second.open_at != 0) {
      frame.lowest = std::min(frame.lowest, known->second.open_at);
    } else {
      frame.stores = sets.unite(frame.stores, known->second.stores);
    }
  }
  return path.back().stores;
}

std::vector<Figure> Versioned::figures() {
  std::vector<Figure> all = engine_.figures();
  all.insert(all.end(), {{"versions", versions_.size() + reached_.size()},
                         {"objects followed across calls", facts_->objects_with(Scope::Program)},
                         {"objects followed within functions", facts_->objects_with(Scope::Function)}});
  return all;
}

}  // namespace aliasfi
