// Burke, Carini, Choi and Hind (LCPC 1994): flow-insensitive within a procedure, with kills between them.
//
//   Entry_p = U_c (Entry_r - ForwardKill_c) U IGen_r U CSGen_r      for each call c of p, in r     (1), 3.4
//   CSGen_p = U_c PGen_q                                            for each call c of q, in p     (2), (3)
//   Holds_p = Entry_p U CSGen_p U IGen_p                                                           (4)
//   PGen_p  = U_c (PGen_q - BackwardKill_c) U IGen_p                                               (6), 3.4
//
// A cell that no kill touches is the same in every procedure that can reach it, so it has one shared set.
// The engine's edges are the deferred alias relations of section 4, and its calls bind as section 5 says.
// The cost is Andersen's, plus the procedures that each killed cell passes through.
#pragma once

#include "solvers/versioned.h"

namespace aliasfi {

class Bcch : public Versioned {
 public:
  Bcch(Workspace& shared, std::shared_ptr<Annotations> annotations, bool use_kills)
      : Versioned(shared, std::move(annotations)), use_kills_(use_kills) {}

  void write_details(DetailWriter& out) override;

 private:
  enum Kind { kEntry, kIGen, kCSGen, kHolds, kPGen };
  struct Kills {
    HashSet<StatementId> forward;
    HashSet<StatementId> backward;
  };

  // A local is assigned by name only in its own procedure, where Holds ignores kills.
  bool splits(ObjectId object) const override {
    return facts_->scope(object) == Scope::Program && program.objects[object].kind == ObjectKind::Global;
  }
  using Versioned::splits;
  bool splits(CellId cell) override;
  Node read(StatementId at, CellId cell) override {
    return set_of(cell, kHolds, workspace.placement.function(at));
  }
  Node written(StatementId store, CellId cell) override {
    return set_of(cell, kIGen, workspace.placement.function(store));
  }
  void connect(CellId cell, Point point, Node node) override;

  Node set_of(CellId cell, Kind kind, FunctionId function) { return demand(cell, {kind, function.index}); }
  void connect_entry(CellId cell, FunctionId function, Node entry);
  void connect_call_sites(CellId cell, IdRange<StatementId> within, bool after_kills, Node node);
  const Kills& kills_in(FunctionId function, HistoryId history);
  HashSet<StatementId> killed_calls(FunctionId function, HistoryId history, bool forward) const;
  void write_details(DetailWriter& out, FunctionId function, CellId cell);

  bool use_kills_;
  HashMap<uint64_t, std::unique_ptr<Kills>> kills_;
};

}  // namespace aliasfi
