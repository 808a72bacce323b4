// Who may call whom. Its nodes are function objects, and kExternalObject for unknown code.
#pragma once

#include "ask/clients/targets.h"
#include "base/support/graph_cut.h"
#include "solve/engine/solution.h"

namespace aliasfi {

struct CallEntry {
  ObjectId caller;
  StatementId statement;
  Position position;
  bool indirect = false;
  Targets targets;
  bool external = false;   // It may reach unknown code, which may call any function that has escaped.
  bool recursive = false;  // A target may call the caller again.
  ObjectId via;            // The library function that makes the call back.
  CallKind kind = CallKind::Plain;
  // It goes through a pointer and can run, but has no target: the pointer is always null, or a fact was lost.
  bool has_no_target = false;
};

using CallGraphCut = GraphCut<ObjectId>;

class CallGraph {
 public:
  explicit CallGraph(Solution& solved);

  // Keeps what lies on a path from `from` to `to` of at most `depth` calls.
  void cut(const CallGraphCut& cut);

  void replace_calls(std::vector<CallEntry> others);

  const std::vector<ObjectId>& successors(ObjectId node) const { return all_successors()[node]; }

  Solution& solution;
  const PreparedProgram& program;
  std::vector<CallEntry> calls;     // In source order.
  std::vector<ObjectId> functions;  // Those with a body, and those that are called.
  std::vector<ObjectId> roots;      // main, constructors, destructors.
  std::vector<ObjectId> escaped;    // Unknown code may call these.
  Table<ObjectId, bool> reachable;

 private:
  struct Answer {
    Targets targets;
    bool external = false;
  };

  CallEntry entry_for(FunctionId caller, StatementId id);
  Answer answer_for(const Call& call, bool indirect);
  void mark_recursion();
  const Table<ObjectId, std::vector<ObjectId>>& all_successors() const;

  std::vector<ObjectId> escaped_or_undefined_;
  std::map<std::array<uint32_t, 7>, Answer> answers_;  // Of indirect calls, by all that they depend on.
  std::map<std::vector<ObjectId>, Targets> lists_;
  mutable Table<ObjectId, std::vector<ObjectId>> successors_;  // Made on first use, as they share nothing.
};

// Orders positions as a reader would: by file name, line and column.
bool precedes(const PreparedProgram& program, const Position& a, const Position& b);

// The functions called `name`: a symbol, unit:symbol, or a source name. Throws an Error with near matches.
std::vector<ObjectId> find_functions(const PreparedProgram& program, const std::string& name);

}  // namespace aliasfi
