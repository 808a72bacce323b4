// Explains an answer by a shortest chain of statements. It searches backward through the finished Solution,
// so the solvers record nothing for it.
#pragma once

#include <deque>

#include "naming/names.h"
#include "query/expression.h"

namespace aliasfi {

enum class StepKind {
  Copied,
  Loaded,
  Stored,
  Passed,
  Returned,
  Allocated,
  FromUnknownCall,
  FromUnknownCaller,  // Its statement is the function's first.
  FromEscapedObject,
  Escapes,
};

struct Step {
  StepKind kind;
  StatementId statement;
  ObjectId subject;  // The object that is carried, or kExternalObject.
  Operand from;      // What the step reads the address from, unless that is memory.
  Operand to;        // Where it leaves it, unless that is memory.
};

class Explainer {
 public:
  explicit Explainer(Solution& solution);

  // From where `target` comes from to where `value` holds it. Empty if no chain of statements carries it.
  // A chain for an escaped object, or for `external`, starts with how the object escaped.
  // `addresses` narrows the question to some parts of the target.
  std::vector<Step> explain(const Evaluated& value, ObjectId target, Set addresses = {});

 private:
  struct Trail {
    Step step;
    size_t next;  // The trail towards the question.
    Set wanted;   // The addresses that the step must be given.
  };
  struct Search {
    ObjectId target;
    std::vector<Trail> trails;
    std::deque<size_t> pending;
    HashMap<RegisterId, Set> seen;
    std::vector<std::pair<StatementId, Set>> stores;  // With what they carry that is not on a trail yet.
  };

  Search begin(ObjectId target);
  std::vector<Step> finish(Search& search);
  std::vector<Step> search_from(const Evaluated& value, ObjectId target, Set addresses);
  std::vector<Step> explain_escape(ObjectId object);
  std::vector<Step> explain_direct_escape(ObjectId object);
  std::vector<Step> explain_escape_in_holder(ObjectId object);
  bool is_circular(const Step& escape);
  Set addresses_of(ObjectId object);
  Set carried(Operand value, ObjectId target, Set wanted);
  Set before_shift(const Statement& shift, ObjectId target, Set after);
  void follow(Search& search, Step step, size_t next, Set wanted);
  void follow_register(Search& search, RegisterId reg, size_t next, Set wanted);
  void follow_memory(Search& search, const Place& place, size_t next, Set wanted);
  Set cells_read(const Place& place);
  ObjectId escaped_object_in(Set pointers);
  void index_call(StatementId id);

  Solution& solution_;
  const Program& program_;
  SetStore& sets_;
  Memory& memory_;
  Table<RegisterId, std::vector<Step>> definitions_;
  std::vector<Step> escapes_;
  std::vector<StatementId> stores_;
  HashMap<ObjectId, std::vector<ObjectId>> earlier_names_;
  HashSet<ObjectId> being_explained_;  // And those that could not be.
  // While some are left, a chain must be well-founded: no escape may rest on its own consequences.
  int strict_searches_ = 0;
};

}  // namespace aliasfi
