// Slow, obvious solvers, written from the papers' equations: the specification of the fast ones.
// They share with those only the numbering of addresses and cells. Only andersen's knows unknown code.
#pragma once

#include <map>
#include <set>

#include "solve/papers/weihl_relations.h"

namespace aliasfi::test {

using Facts = std::set<AddressId>;
using State = std::map<CellId, Facts>;

struct Answer {
  std::map<RegisterId, Facts> registers;
  std::set<FunctionId> reachable;
  std::map<StatementId, std::set<FunctionId>> callees;
  std::set<StatementId> dead_calls;  // The calls that an earlier round of ssa thought had a callee.
  State stored;                      // By any statement.
  bool operator==(const Answer&) const = default;
};

Answer reference_weihl(Workspace& workspace);
using Relation = std::map<WeihlRelations::Name, std::set<WeihlRelations::Name>>;
Relation reference_alias_relation(Workspace& workspace);
Answer reference_andersen(Workspace& workspace);
Answer reference_bcch(Workspace& workspace, bool use_kills);
Answer reference_dom(Workspace& workspace, bool rename);
Answer reference_ssa(Workspace& workspace, uint64_t most_rounds);
Answer reference_flow_sensitive(Workspace& workspace);

// Applies statements until nothing changes. A subclass says what memory holds at each.
class Iteration {
 public:
  explicit Iteration(Workspace& workspace)
      : workspace_(workspace), program_(workspace.program), memory_(workspace.memory) {}
  virtual ~Iteration() = default;
  Answer run();

 protected:
  virtual State before(StatementId id) = 0;
  virtual void update() {}  // Once in each pass.

  Facts value(Operand operand, const Answer& answer) const;
  void add(Facts& to, const Facts& more);
  void add(State& to, const State& more);
  FunctionId function_of(StatementId id) const { return workspace_.placement.function(id); }

  // Along the call edges of `answer`, in one step or more.
  bool calls(const Answer& answer, FunctionId from, FunctionId to) const;
  // Whether `store` replaces all of `cell`, one concrete location, when its pointer is `pointer`.
  bool replaces(const Answer& answer, StatementId store, AddressId pointer, CellId cell);
  bool kills_by_name(const Answer& answer, StatementId store, CellId cell);
  // What a call passes into `callee`: a local exists only below its function, and starts empty there.
  State bound_forward(const Answer& answer, const State& state, FunctionId caller, FunctionId callee);

  Workspace& workspace_;
  const PreparedProgram& program_;
  Memory& memory_;
  Answer answer_;
  std::map<StatementId, State> generated_;  // By each store.

 private:
  void apply(StatementId id);
  void call(StatementId id, AddressId callee);
  void run_unknown_code();
  bool is_shared(const Answer& answer, ObjectId object) const;

  Facts outside_;  // What unknown code has been given.
  bool changed_ = false;
};

}  // namespace aliasfi::test
