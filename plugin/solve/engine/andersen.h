// Andersen's inclusion-based analysis (his thesis, 1994, chapter 4), with fields and an implicit `external`.
//
//   p = &a     a in pts(p)
//   p = q      pts(q) <= pts(p)
//   p = *q     pts(a) <= pts(p)    for each a in pts(q)
//   *p = q     pts(q) <= pts(a)    for each a in pts(p)
//   (*p)(q)    pts(q) <= pts(x)    for each f in pts(p), with parameter x; likewise for the result
//
// It is cubic at worst. Only the functions that a root can reach generate constraints.
//
// bcch, dom, ssa and dense run on it too. Each supplies Versions, which split a cell into several sets.
#pragma once

#include "base/sets/inclusion_graph.h"
#include "solve/engine/deferred.h"
#include "solve/engine/solution.h"

namespace aliasfi {

// Which set of a cell each access uses. Without Versions a cell has one: all that is ever written to it.
struct Versions {
  virtual ~Versions() = default;
  virtual bool splits(StatementId access) = 0;
  virtual bool splits(ObjectId object) = 0;
  virtual bool splits(CellId cell) = 0;
  virtual Node read(StatementId at, CellId cell) = 0;
  virtual Node written(StatementId store, CellId cell) = 0;

  // What the solve finds on its way.
  virtual void bound(CallId call, FunctionId callee) = 0;
  virtual void bound_to_unknown_code(CallId /*call*/) {}
  virtual void reached(FunctionId /*function*/) {}
  virtual void let_out(ObjectId /*object*/) {}
  virtual void written_without_version(CellId /*cell*/) {}
  virtual void notify(uint32_t /*watcher*/, Set /*added*/) {}
  virtual bool catch_up() = 0;
};

// The part of an earlier solve that is solved again.
struct TouchedSets {
  Table<RegisterId, bool> registers;
  HashSet<CellId> cells;
  bool escapes = false;
};

class Andersen : public Solution, private InclusionGraph::Client {
 public:
  explicit Andersen(Workspace& shared);

  // Before solve(): takes over every set of `earlier` that is not touched. Whatever is touched, the result is
  // sound, as each set is either sound already or follows from all its constraints.
  void keep_untouched(Andersen& earlier, TouchedSets touched);
  void solve(Versions* versions = nullptr, Evaluation evaluation = Evaluation::Deferred);
  // A long set stops listing its escaped members, and so loses how they escaped. Here each set ends up with
  // all that it ever listed, so every fact follows from others that are still there.
  void solve_for_explaining();

  Andersen* engine() override { return this; }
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
  // These still have their parcels.
  Set set_of(Operand value);
  Set set_of(CellId cell) { return graph_.value(cells_.grown(cell).written); }
  Set escaping() { return graph_.value(escaping_); }
  bool is_written(CellId cell) { return bool(cells_.grown(cell).written); }
  uint64_t evaluations() const { return evaluations_; }  // Of statements, while the iteration ran.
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
  Operand substituted(Operand value) const;
  bool is_kept(RegisterId reg) const { return touched_ && !touched_->registers[reg]; }
  void watch(Operand value, Watcher watcher);
  void flow(Operand from, Node to);
  void flow(Operand from, RegisterId to);
  void reach(FunctionId function);
  void generate(StatementId id);
  void evaluate_added(StatementId id, Set added);  // Addresses and parcels.
  void evaluate(StatementId id, Set added);

  // In andersen_memory.cc.
  void load(StatementId id, Set pointers);
  void load_from(StatementId at, AddressId pointer, const Span& span, Node result);
  void store(StatementId id, Set pointers);
  Set worth_storing_to(Set pointers);
  Node source_of(AddressId pointer, const Span& span);
  Node sink_of(AddressId pointer, SpanId span);
  Node hub(Set pointers, SpanId span, Op access);
  Node read_node(CellId cell);
  void pass(CellId written, Node held, CellId read, Node result);
  void open(const Cell& reader, Set held, Node result);
  Node contents(Set parcels);
  void connect_written(CellId cell);

  // A function stays listed: a finer solver may find it without `external`, and must not list more at a call.
  bool can_be_elided(ObjectId id) const {
    return !renamed_[id] && program.objects[id].kind != ObjectKind::Function;
  }
  void add_pooled_contents(ObjectId object, std::vector<std::pair<CellId, Set>>& held);
  void join_pool(ObjectId object);
  void share_with_pool(CellId cell);
  void inherit(ObjectId heir, CellId cell);

  // In andersen_escapes.cc.
  void start_escapes();
  void let_out(Set values);
  void escape(ObjectId object);
  void leak(CellId cell);
  bool note_escaped_addresses();  // Returns whether there were new ones.
  Node source_outside(AddressId external, const Span& span);
  Node sink_outside(const Span& span);
  Set with_names_for_external(StatementId shift, Set addresses);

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
  Evaluation evaluation_ = Evaluation::Deferred;
  Table<RegisterId, bool> is_required_;
  std::vector<StatementId> postponed_;
  uint64_t evaluations_ = 0;
  std::optional<TouchedSets> touched_;
  Table<RegisterId, Set> kept_;
  std::vector<ObjectId> kept_escapes_;
  Table<ObjectId, bool> has_touched_cell_;
  HashMap<uint64_t, Set> worth_storing_to_;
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
  // Where some fields are private: the parcels that unknown code may copy from one escaped object to another,
  // and an address in each of those objects.
  Node carried_;
  Node escaped_addresses_;
  Table<CellId, bool> leaked_;
  HashSet<StatementId> naming_shifts_;
  std::map<std::pair<AddressId, Span>, Node> sources_outside_;

  Table<ObjectId, bool> escaped_;
  Table<ObjectId, bool> renamed_;
  bool elides_ = true;
  Set elidable_;  // Addresses in escaped objects.
  std::vector<AddressId> newly_escaped_;
  uint32_t addresses_examined_ = 0;
  size_t pooled_examined_ = 0;
  std::optional<Set> pool_contents_;
};

}  // namespace aliasfi
