#include "solvers/versioned.h"

#include "support/algorithm.h"

namespace aliasfi {

Versioned::Version& Versioned::version(CellId cell, Point point) {
  Version& found = versions_[uint64_t{cell.index} << 32 | uint64_t{point.place} << 4 | point.kind];
  if (!found.node) found.node = engine_.graph().add_node();
  return found;
}

// Within one function, only a kill can make a version smaller than the whole.
bool Versioned::splits(CellId cell) {
  const ObjectId object = workspace.memory[cell].object;
  if (!splits(object)) return false;
  const History& history = (*facts_)[facts_->history_of(cell)];
  return history.scope == Scope::Program || !history.kills.empty();
}

Node Versioned::allocate(CellId cell, Point point) { return version(cell, point).node; }

Node Versioned::demand(CellId cell, Point point) {
  Version& found = version(cell, point);
  if (!std::exchange(found.demanded, true)) unconnected_.push_back({cell, point, found.node});
  return found.node;
}

bool Versioned::catch_up() {
  if (unconnected_.empty()) return false;
  while (!unconnected_.empty()) {
    const Demand next = take_last(unconnected_);
    connect(next.cell, next.point, next.node);
  }
  return true;
}

void Versioned::call_edge(CallId call, FunctionId callee, Node from, Node to) {
  if (engine_.is_bound(call, callee))
    edge(from, to);
  else
    waiting_edges_[pair_key(call, callee)].emplace_back(from, to);
}

void Versioned::bound(CallId call, FunctionId callee) {
  const auto waiting = waiting_edges_.find(pair_key(call, callee));
  if (waiting == waiting_edges_.end()) return;
  for (const auto& [from, to] : waiting->second) edge(from, to);
  waiting_edges_.erase(waiting);
}

Set Versioned::settled(Node node) {
  engine_.graph().settle();
  return engine_.without_parcels(engine_.graph().value(node));
}

std::optional<Node> Versioned::entry_without_callers(FunctionId function, CellId cell) {
  const History history = (*facts_)[facts_->history_of(cell)];
  if (function == history.born_in || function == kStartup) return Node();
  if (history.scope != Scope::Program || facts_->activations().entered_at_any_time(function))
    return engine_.ever_written(cell);
  return std::nullopt;
}

std::vector<Figure> Versioned::figures() {
  std::vector<Figure> all = engine_.figures();
  all.insert(all.end(), {{"versions", versions_.size()},
                         {"objects followed across calls", facts_->objects_with(Scope::Program)},
                         {"objects followed within functions", facts_->objects_with(Scope::Function)}});
  return all;
}

}  // namespace aliasfi
