// When functions run, according to one Solution: who calls whom, and what may run beside the caller.
#pragma once

#include "solve/engine/solution.h"

namespace aliasfi {

// Ways in which a statement, or a function and its callees, may change memory that it does not name.
enum Disturbance : uint8_t {
  kSyncs = 1,          // Lets other threads, signal handlers or unknown code take effect.
  kWritesOutside = 2,  // Stores through `external`.
};

// What is followed through memory.
enum class Values { Addresses, Numbers };

inline bool writes_value(const Statement& statement, Values values) {
  return statement.op == Op::Store && (statement.value || values == Values::Numbers);
}

class Activations {
 public:
  Activations(Solution& solution, Values values);

  // Only plain calls to functions with a body count as edges.
  const std::vector<FunctionId>& targets(CallId call) const { return targets_[call]; }
  bool calls_unknown(CallId call) const { return calls_unknown_[call]; }
  const std::vector<StatementId>& call_sites(FunctionId callee) const { return call_sites_[callee]; }
  Set callers(FunctionId function) const { return callers_[function]; }  // At any depth.
  Set with_callers(FunctionId function) const { return sets_.with(callers_[function], function.index); }
  Set with_callees(FunctionId function) const { return with_callees_[function]; }

  // Unknown code, a thread's start or the program's end may enter it, with memory in any state.
  bool entered_at_any_time(FunctionId function) const { return sets_.contains(any_time_, function.index); }
  Set concurrent() const { return concurrent_; }
  // It, or a caller, is entered at any time, so that it may already be active then.
  bool may_be_reentered(FunctionId function) const { return sets_.contains(after_any_time_, function.index); }
  bool recursive(FunctionId function) const { return sets_.contains(callers_[function], function.index); }
  uint8_t disturbance(StatementId statement) const { return disturbance_[statement]; }

  // Whether another thread or unknown code can come by the object's address.
  bool shared(ObjectId object) const { return shared_[object]; }

 private:
  void examine(Solution& solution, FunctionId function, StatementId id);
  void close_over_calls();
  void find_shared(Solution& solution);

  const PreparedProgram& program_;
  SetStore& sets_;
  Values values_;
  Table<CallId, std::vector<FunctionId>> targets_;
  Table<CallId, bool> calls_unknown_;
  Table<FunctionId, std::vector<StatementId>> call_sites_;
  Table<FunctionId, std::vector<FunctionId>> callees_;
  Table<FunctionId, Set> callers_;
  Table<FunctionId, Set> with_callees_;
  Table<FunctionId, uint8_t> function_disturbance_;
  Table<StatementId, uint8_t> disturbance_;
  Table<ObjectId, bool> shared_;
  Set threads_;
  Set any_time_;
  Set concurrent_;
  Set after_any_time_;
  Set handed_over_;
};

}  // namespace aliasfi
