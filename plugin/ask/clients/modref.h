// Side effects, as in Weihl's paper: what each function and each call may modify and use.
#pragma once

#include "ask/clients/call_graph.h"

namespace aliasfi {

struct Touched {
  Set cells;
  bool external = false;  // Also outside memory, and any object that has escaped.
};

struct Effects {
  Touched modified;
  Touched used;
};

class ModRef {
 public:
  ModRef(Solution& solution, const CallGraph& graph);

  // With its callees, but without the locals that end when it returns.
  const Effects& of_function(ObjectId function) const { return functions_[function]; }
  Effects of_call(const CallEntry& call);
  Effects of_statement(const Statement& statement);

 private:
  void add(Effects& to, const Effects& more);

  Solution& solution_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Table<ObjectId, Effects> functions_;
};

}  // namespace aliasfi
