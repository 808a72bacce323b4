#include "base/sets/inclusion_graph.h"

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "base/support/limits.h"

namespace aliasfi {
namespace {

constexpr uint8_t queue_for(uint32_t size) { return std::bit_width(size / kShortSet) / 2; }

}  // namespace

Node InclusionGraph::add_node() {
  budget_.spend();
  const Node node = nodes_.add({.rank = nodes_.count()});
  parents_.push_back(node);
  return node;
}

Node InclusionGraph::add_fixed_node(Set value) {
  const Node node = add_node();
  nodes_[node].value = value;
  nodes_[node].is_fixed = true;
  return node;
}

Node InclusionGraph::find(Node node) {
  while (parents_[node] != node) node = parents_[node] = parents_[parents_[node]];
  return node;
}

void InclusionGraph::add_edge(Node from, Node to) {
  if (!from || !to) return;
  from = find(from);
  to = find(to);
  std::vector<Node>& successors = nodes_[from].successors;
  if (from == to || nodes_[to].is_fixed || (!successors.empty() && successors.back() == to)) return;
  budget_.spend();
  successors.push_back(to);
  ++edge_count_;
  // A dirty node will pass its set on anyway.
  if (!nodes_[from].dirty) add_facts(to, nodes_[from].value);
}

void InclusionGraph::add_facts(Node node, Set facts) {
  if (!node || facts.empty()) return;
  node = find(node);
  if (nodes_[node].is_fixed) return;
  const Set before = nodes_[node].value;
  const Set grown = sets_.unite(before, facts);
  if (grown == before) return;
  if (replace(node, client_.simplify(grown))) enqueue(node);
}

// Returns whether the set has changed.
bool InclusionGraph::replace(Node node, Set value) {
  const Set before = std::exchange(nodes_[node].value, value);
  if (dropped_ && !sets_.includes(value, before)) (*dropped_)[node] = sets_.unite((*dropped_)[node], before);
  return value != before;
}

void InclusionGraph::restore_dropped() {
  if (!dropped_) return;
  for (const auto& [node, held] : *dropped_)
    nodes_[find(node)].value = sets_.unite(nodes_[find(node)].value, held);
  dropped_.reset();
}

void InclusionGraph::enqueue(Node node) {
  if (std::exchange(nodes_[node].dirty, true)) return;
  if (!passes_long_sets_ && sets_.size(nodes_[node].value) >= kLongSet) return held_back_.push_back(node);
  const uint64_t entry = entry_of(node);
  // Going back at once would send each new fact through the whole graph by itself.
  if (entry > wave_front_ || wave_front_ == 0)
    dirty_.push(entry);
  else
    next_wave_.push_back(entry);
}

void InclusionGraph::watch(Node node, uint32_t watcher, bool urgent) {
  if (!node) return;
  node = find(node);
  Vertex& vertex = nodes_[node];
  vertex.watches = watches_.add({watcher, {}, vertex.watches});
  vertex.urgent |= urgent;
  if (!vertex.value.empty()) schedule_report(node);
}

void InclusionGraph::settle() {
  for (;;) {
    if (client_.catch_up() || !dirty_.empty()) {
      propagate();
      continue;
    }
    const auto shortest = std::ranges::find_if(unreported_, [](const auto& nodes) { return !nodes.empty(); });
    if (!held_back_.empty() && shortest - unreported_.begin() >= queue_for(kLongSet)) {
      pass_long_sets();
      continue;
    }
    if (shortest == unreported_.end()) return;
    for (Node node : std::exchange(*shortest, {})) report(find(node));
  }
}

void InclusionGraph::pass_long_sets() {
  for (Node node : std::exchange(held_back_, {}))
    if (nodes_[node].dirty) dirty_.push(entry_of(node));
  passes_long_sets_ = true;
  propagate();
  passes_long_sets_ = false;
}

void InclusionGraph::schedule_report(Node node) {
  Vertex& vertex = nodes_[node];
  const uint8_t queue = vertex.urgent ? 0 : queue_for(sets_.size(vertex.value));
  if (queue >= vertex.queue) return;
  vertex.queue = queue;
  unreported_[queue].push_back(node);
}

void InclusionGraph::propagate() {
  while (!dirty_.empty() || !next_wave_.empty()) {
    if (edge_count_ != edges_when_ordered_ && work_ > 2 * (nodes_.size() + edge_count_)) reorder();
    if (dirty_.empty()) dirty_ = decltype(dirty_)({}, std::exchange(next_wave_, {}));
    wave_front_ = dirty_.top();
    const Node node(static_cast<uint32_t>(wave_front_));
    dirty_.pop();
    Vertex& vertex = nodes_[node];
    vertex.dirty = false;
    if (vertex.watches) schedule_report(node);
    const Set value = vertex.value;
    for (Node successor : vertex.successors) add_facts(successor, value);
    work_ += 1 + vertex.successors.size();
    budget_.spend();
    // Following a chain of loads at once saves a wave for each of them.
    if (nodes_[node].queue == 0) report(node);
  }
  wave_front_ = 0;
}

void InclusionGraph::report(Node node) {
  if (std::exchange(nodes_[node].queue, kNotQueued) == kNotQueued) return;
  const Set value = client_.simplify(nodes_[node].value);
  if (replace(node, value)) enqueue(node);
  for (WatchId id = nodes_[node].watches; id; id = watches_[id].next) {
    const Set added = sets_.subtract(value, watches_[id].told);
    if (added.empty()) continue;
    watches_[id].told = sets_.unite(watches_[id].told, value);
    client_.notify(watches_[id].watcher, added);
    budget_.spend();
  }
}

void InclusionGraph::collapse(Node into, Node other) {
  Vertex& kept = nodes_[into];
  Vertex gone = std::exchange(nodes_[other], {});
  parents_[other] = into;
  ++collapsed_count_;
  kept.value = sets_.unite(kept.value, gone.value);
  replace(into, client_.simplify(kept.value));
  kept.dirty = true;
  kept.urgent |= gone.urgent;
  kept.successors.insert(kept.successors.end(), gone.successors.begin(), gone.successors.end());
  for (WatchId id = gone.watches; id;) {
    const WatchId next = std::exchange(watches_[id].next, kept.watches);
    kept.watches = std::exchange(id, next);
  }
}

void InclusionGraph::reorder() {
  uint32_t rank = nodes_.count();
  for_each_component<Node>(
      nodes_.count(), [&](Node node) { return std::span<const Node>(nodes_[node].successors); },
      [&](std::span<const Node> members) {
        for (Node member : members.subspan(1)) collapse(members.front(), member);
        nodes_[members.front()].rank = --rank;
      });
  std::vector<uint64_t> dirty;
  Table<Node, Node> last_seen_from(nodes_.size());
  edge_count_ = 0;
  for (Node node : nodes_.ids()) {
    last_seen_from[node] = node;
    for (Node& successor : nodes_[node].successors) successor = find(successor);
    std::erase_if(nodes_[node].successors,
                  [&](Node successor) { return std::exchange(last_seen_from[successor], node) == node; });
    edge_count_ += nodes_[node].successors.size();
    if (nodes_[node].dirty) dirty.push_back(entry_of(node));
  }
  dirty_ = decltype(dirty_)({}, std::move(dirty));
  next_wave_.clear();
  held_back_.clear();
  edges_when_ordered_ = edge_count_;
  work_ = 0;
}

}  // namespace aliasfi
