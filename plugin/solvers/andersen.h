// Andersen's inclusion-based analysis, with fields, an implicit `external`, and the call graph grown during
// the solve. Cubic at worst. Only functions that a root can reach generate constraints.
//
// bcch, dom, ssa and dense run on it too. Each supplies Versions, which split a cell into several sets.
#pragma once

#include "sets/inclusion_graph.h"
#include "solvers/solution.h"

namespace aliasfi {

// Which set of a cell each access uses. Without Versions a cell has one: all that is ever written to it.
struct Versions {
  virtual ~Versions() = default;
  virtual bool splits(StatementId access) const = 0;
  virtual bool splits(ObjectId object) const = 0;
  virtual bool splits(CellId cell) = 0;
  virtual Node read(StatementId at, CellId cell) = 0;
  virtual Node written(StatementId store, CellId cell) = 0;
  virtual void bound(CallId call, FunctionId callee) = 0;
  virtual void notify(uint32_t /*watcher*/, Set /*added*/) {}
  virtual bool catch_up() = 0;
};

class Andersen : public Solution, private InclusionGraph::Client {
 public:
  explicit Andersen(Workspace& shared);

  // With `defer_copies` off, a copy is evaluated each time its source grows instead of being an edge.
  void solve(Versions* versions = nullptr, bool defer_copies = true);

  Set points_to(Operand value) override;
  Set loaded(StatementId at, Set pointers, const Span& span) override;
  std::vector<std::pair<CellId, Set>> written_cells(ObjectId object) override;
  bool escaped(ObjectId object) override { return escaped_[object]; }
  bool reachable(FunctionId function) override { return reachable_[function]; }
  void write_details(DetailWriter& out) override;
  std::vector<Figure> figures() override;

  // For Versions.
  InclusionGraph& graph() { return graph_; }
  Node node_of(Operand value);
  Node ever_written(CellId cell);
  Set without_parcels(Set values, const Cell& reader = {});
  bool is_bound(CallId call, FunctionId callee) const { return bound_.contains(pair_key(call, callee)); }
  void watch_for_versions(Node node, uint32_t watcher);

 private:
  enum class Duty : uint8_t { Evaluate, Escape, EscapeCode, Open, Rename, Versions };
  struct Watcher {
    Duty duty;
    uint32_t subject;  // A statement, a call, a cell, or the Versions' own number.
    FunctionId callee = {};
    Node result = {};
  };
  struct Reader {
    StatementId at;
    Node result;
  };
  struct CellNodes {
    Node written;
    Node read;
    std::vector<Reader> readers;  // Those that read a version.
  };

  void notify(uint32_t watcher, Set added) override;
  Set simplify(Set grown) override;
  bool catch_up() override;

  void substitute_copies();
  void watch(Operand value, Watcher watcher);
  void flow(Operand from, Node to);
  void flow(Operand from, RegisterId to);
  void reach(FunctionId function);
  void generate(StatementId id);
  void evaluate(StatementId id, Set added);

  // In andersen_memory.cc.
  void load(StatementId id, Set pointers);
  void load_from(StatementId at, AddressId pointer, const Span& span, Node result);
  void store(StatementId id, Set pointers);
  Node source_of(AddressId pointer, const Span& span);
  Node sink_of(AddressId pointer, SpanId span);
  Node hub(Set pointers, SpanId span, Op access);
  Node read_node(CellId cell);
  void pass(CellId written, Node held, CellId read, Node result);
  void open(const Cell& reader, Set held, Node result);
  Node contents(Set parcels);
  void connect_written(CellId cell);
  void escape(ObjectId object);
  void add_pooled_contents(ObjectId object, std::vector<std::pair<CellId, Set>>& held);
  void join_pool(ObjectId object);
  void share_with_pool(CellId cell);
  void inherit(ObjectId heir, CellId cell);

  // In andersen_calls.cc.
  void call(CallId id, Set callees);
  void bind(CallId id, FunctionId callee);
  void call_unknown(CallId id);
  void enter_from_outside(FunctionId function);
  void rename_blocks(CallId id, FunctionId callee, Set returned);

  SetStore& sets_;
  Memory& memory_;
  InclusionGraph graph_;
  Versions* versions_ = nullptr;
  bool defer_copies_ = true;
  std::vector<Watcher> watchers_;
  Table<RegisterId, Operand> same_as_;
  Table<RegisterId, Node> registers_;
  HashMap<AddressId, Node> constants_;
  Table<CellId, CellNodes> cells_;
  HashMap<uint64_t, Node> gathered_;
  HashMap<uint64_t, Node> scattered_;
  HashMap<Set, Node> contents_;
  Table<FunctionId, bool> reachable_;
  std::vector<FunctionId> ungenerated_;
  std::vector<CellId> unconnected_;
  HashSet<uint64_t> bound_;
  Table<CallId, bool> calls_unknown_;
  HashMap<ObjectId, std::vector<ObjectId>> heirs_;
  HashSet<uint64_t> inherits_;
  Node escaping_;
  Table<ObjectId, bool> escaped_;
  Table<ObjectId, bool> renamed_;
  Set elidable_;  // Addresses in escaped objects.
  std::vector<uint32_t> newly_elidable_;
  uint32_t addresses_examined_ = 0;
  size_t pooled_examined_ = 0;
  std::optional<Set> pool_contents_;
};

}  // namespace aliasfi
