// The least solution of constraints "set a includes set b", kept up to date as constraints arrive.
//
// Sets flow in topological waves. Cycles are collapsed, and the order renewed, whenever the work since the
// last time exceeds twice the size of the graph, so that costs no more than the propagation does. A watcher
// is told only the difference since it was last told. The watchers of short sets are told first: they are
// cheap, and what they bring about often lets a long set be simplified before anyone walks it. A long set
// also waits for them before it flows on, since it reaches much of the graph and they keep adding to it.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <queue>

#include "base/sets/set_store.h"
#include "base/support/budget.h"

namespace aliasfi {

using Node = Id<struct NodeTag>;

class InclusionGraph {
 public:
  struct Client {
    virtual ~Client() = default;
    virtual void notify(uint32_t watcher, Set added) = 0;
    // A set with the same meaning, kept in place of `grown`.
    virtual Set simplify(Set grown) { return grown; }
    // Adds the constraints that were put off. Returns whether there were any.
    virtual bool catch_up() { return false; }
  };

  InclusionGraph(SetStore& sets, Budget& budget, Client& client)
      : sets_(sets), budget_(budget), client_(client) {}

  Node add_node();
  Node add_fixed_node(Set value);     // Nothing flows into it.
  void add_edge(Node from, Node to);  // Ignored if either is none.
  void add_facts(Node node, Set facts);
  void watch(Node node, uint32_t watcher, bool urgent = false);
  void settle();

  // From now on, notes what simplifying takes out of each set.
  void remember_dropped() { dropped_.emplace(); }
  // After the last settle(): puts that back, without passing it on.
  void restore_dropped();

  Set value(Node node) { return node ? nodes_[find(node)].value : Set(); }
  size_t node_count() const { return nodes_.size(); }
  size_t edge_count() const { return edge_count_; }
  size_t collapsed_count() const { return collapsed_count_; }

 private:
  using WatchId = Id<struct WatchTag>;
  static constexpr uint8_t kNotQueued = 16;
  struct Vertex {
    Set value;
    uint32_t rank = 0;
    WatchId watches;
    bool dirty = false;
    bool urgent = false;
    bool is_fixed = false;
    uint8_t queue = kNotQueued;
    std::vector<Node> successors;
  };
  struct Watch {
    uint32_t watcher;
    Set told;
    WatchId next;
  };

  Node find(Node node);
  bool replace(Node node, Set value);
  void enqueue(Node node);
  uint64_t entry_of(Node node) const { return uint64_t{nodes_[node].rank} << 32 | node.index; }
  void propagate();
  void pass_long_sets();
  void schedule_report(Node node);
  void report(Node node);
  void reorder();
  void collapse(Node into, Node other);

  SetStore& sets_;
  Budget& budget_;
  Client& client_;
  Table<Node, Vertex> nodes_;
  Table<Node, Node> parents_;
  Table<WatchId, Watch> watches_;
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> dirty_;  // Rank, then node.
  std::array<std::vector<Node>, kNotQueued> unreported_;  // By the length of their sets.
  std::vector<uint64_t> next_wave_;
  std::vector<Node> held_back_;
  std::optional<HashMap<Node, Set>> dropped_;
  bool passes_long_sets_ = false;
  uint64_t wave_front_ = 0;
  size_t edge_count_ = 0;
  size_t collapsed_count_ = 0;
  size_t work_ = 0;
  size_t edges_when_ordered_ = 0;
};

}  // namespace aliasfi
