// Burke, Carini, Choi and Hind (LCPC 1994): flow-insensitive within a procedure, with kills between them.
//
//   Entry_p = U_c (Entry_r - ForwardKill_c) U IGen_r U CSGen_r      for each call c of p, in r     (1), 3.4
//   CSGen_p = U_c PGen_q                                            for each call c of q, in p     (2), (3)
//   Holds_p = Entry_p U CSGen_p U IGen_p                                                           (4)
//   IGen_p  = U_s IGen_s(Holds_p)                                   for each assignment s in p     (5)
//   PGen_p  = U_c (PGen_q - BackwardKill_c) U IGen_p                                               (6), 3.4
//
// The kills are precomputed (bcch_kills.h), the evaluation is deferred (deferred.h), and each call that the
// iteration finds adds its edges to the equations (section 5). There is no earlier pass.
//
// A cell that no kill touches is the same in every procedure, so it has one shared set. For any other, Entry
// is followed from the procedures that read it to their callers, and PGen from those that write it.
// The cost is Andersen's, plus those procedures, up to a limit at which the cell is shared after all.
//
// The paper has no threads, unknown code or exceptions. Here *elsewhere* is one more procedure, which each
// lock and each call to unknown code calls. It generates all values of a cell that concurrent code assigns.
#pragma once

#include "solve/engine/annotations.h"
#include "solve/engine/refinement.h"
#include "solve/papers/bcch_kills.h"

namespace aliasfi {

class Bcch : public Refinement {
 public:
  Bcch(Workspace& shared, const VersionLimits& limits, bool use_kills);

  void write_details(DetailWriter& out) override;
  std::vector<Figure> figures() override;

 private:
  enum Kind { kEntry, kIGen, kCSGen, kHolds, kPGen };
  struct Procedure {
    std::vector<StatementId> call_sites;  // Those that call it.
    std::vector<FunctionId> callees;
    std::vector<StatementId> handlers;  // Where an exception or a longjmp may arrive.
    std::vector<CellId> needed;         // The cells for which it has an Entry.
    std::vector<CellId> generated;      // And a PGen.
    std::vector<ObjectId> assigned;
    bool is_entered_at_any_time = false;
    bool is_concurrent = false;
  };
  struct Variable {
    std::vector<CellId> cells;
    std::vector<std::pair<CellId, Node>> read;  // Each Holds that a load has been given.
    uint64_t steps = 0;
    bool is_assigned_elsewhere = false;
    bool is_shared = false;
  };
  struct Task {
    CellId cell;
    FunctionId procedure;
    Kind kind;  // kEntry or kPGen.
  };

  bool splits(StatementId access) override;
  bool splits(ObjectId object) override;
  bool splits(CellId cell) override;
  Node read(StatementId at, CellId cell) override;
  Node written(StatementId store, CellId cell) override;
  void bound(CallId call, FunctionId callee) override;
  void bound_to_unknown_code(CallId call) override { add_call(statements_[call], elsewhere_); }
  void reached(FunctionId function) override;
  void let_out(ObjectId object) override;
  void written_without_version(CellId cell) override;
  bool catch_up() override;

  static uint64_t key_of(CellId cell, Kind kind, FunctionId procedure) {
    return uint64_t{cell.index} << 32 | uint64_t{procedure.index} << 3 | kind;
  }
  Node set_of(CellId cell, Kind kind, FunctionId procedure);
  Variable& variable_of(CellId cell) { return variables_[workspace.memory[cell].object]; }
  bool may_take_step(CellId cell);
  void share(ObjectId object);
  void add_call(StatementId site, FunctionId callee);
  void pass_forward(CellId cell, StatementId site, FunctionId callee);
  void pass_backward(CellId cell, StatementId site, Node generated);
  void add_generator(CellId cell, StatementId site, FunctionId callee);
  void enter_at_any_time(FunctionId function);
  void make_concurrent(FunctionId function);
  void assign_elsewhere(ObjectId object);
  void write_details(DetailWriter& out, FunctionId function, CellId cell);

  PrecomputedKills kills_;
  bool use_kills_;
  uint32_t widest_access_;
  uint64_t steps_for_each_;
  FunctionId elsewhere_;
  StatementId call_of_main_;
  Table<CallId, StatementId> statements_;
  Table<FunctionId, Procedure> procedures_;
  Table<ObjectId, Variable> variables_;
  Table<CellId, std::optional<bool>> is_killed_;
  HashMap<uint64_t, Node> sets_;
  std::vector<Task> tasks_;
};

}  // namespace aliasfi
