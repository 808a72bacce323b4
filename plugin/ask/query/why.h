// Explains an answer by a shortest chain of statements from a first cause. The solvers record nothing for it:
// an address is searched backward through the finished Solution, and `external` is looked up in its
// ExternalFlow.
#pragma once

#include <deque>

#include "ask/query/external_flow.h"

namespace aliasfi {

class Explainer {
 public:
  explicit Explainer(Solution& solution);

  // From where `target` comes from to where `value` holds it, with no step twice. Empty if no chain of
  // statements carries it. A chain for an escaped object starts with how the object escaped. `addresses`
  // narrows the question to some parts of the target.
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
    HashMap<uint64_t, Set> cells;  // Those whose stores are on a trail, by the set that was wanted.
    std::vector<std::pair<StatementId, Set>> stores;  // With what they carry that is not on a trail yet.
  };

  Search begin(ObjectId target);
  std::vector<Step> finish(Search& search);
  std::vector<Step> search_from(const Evaluated& value, ObjectId target, Set addresses);
  std::vector<Step> steps_to(ExternalFlow::FactId fact);
  std::vector<Step> explain_escape(ObjectId object, const ExternalFlow::Link& link, ObjectId holder);
  std::vector<Step> after_escape(const std::vector<Step>& rest, ObjectId target);
  bool names_external(const Step& step, ObjectId target);
  ExternalFlow& flow();
  Set addresses_of(ObjectId object);
  Set carried(Operand value, ObjectId target, Set wanted);
  Set before_shift(const Statement& shift, ObjectId target, Set after);
  void follow(Search& search, Step step, size_t next, Set wanted);
  void follow_register(Search& search, RegisterId reg, size_t next, Set wanted);
  void follow_memory(Search& search, const Place& place, size_t next, Set wanted);
  Set with_earlier_names(Set pointers);
  Set with_foreign_copies(Set pointers, const Span& span);
  Set cells_read(Set pointers, const Span& span);
  void index_call(StatementId id);

  Solution& solution_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Memory& memory_;
  Table<RegisterId, std::vector<Step>> definitions_;
  std::vector<StatementId> stores_;
  HashMap<StatementId, Set> cells_stored_;
  std::optional<Set> escaped_;  // An address in each escaped object.
  HashMap<Span, uint32_t> span_numbers_;
  // These remember the steps of cells_read().
  HashMap<Set, Set> with_earlier_names_;
  HashMap<uint64_t, Set> open_pointers_;
  HashMap<uint64_t, Set> cells_named_;
  HashMap<Set, Set> overlapping_;
  HashMap<ObjectId, std::vector<ObjectId>> earlier_names_;
  bool is_finding_escape_ = false;
  std::optional<ExternalFlow> flow_;
  std::unique_ptr<Explainer> of_escapes_;  // If the flow is that of another solve.
};

}  // namespace aliasfi
