// How `external` spreads, from its first causes on. It is worked out from the finished Solution.
//
// The *facts* are that a register or a cell holds `external`, and that an object has escaped. Each feeds the
// other:
//
//   p = q, and calls     q holds it          -> p does
//   p = *q               q holds it          -> p does; so does what a cell of an escaped object gives
//   *p = q               p holds it          -> the targets of q escape
//   (*p)(q)              p holds it          -> the result does, and the targets of q escape
//                        an object escapes   -> so does what it holds; a function gets it in its parameters
//
// Followed forward from the origins, every fact is met first by a path that does not rest on itself.
#pragma once

#include <optional>

#include "ask/query/expression.h"
#include "ask/query/step.h"

namespace aliasfi {

class ExternalFlow {
 public:
  using FactId = Id<struct FactTag>;

  struct Link {
    enum class Contribution : uint8_t {
      Joins,    // Only joins others.
      Carries,  // Its step carries `external`.
      LetsOut,  // The targets of its step's value escape.
      Holds,    // What the escaped object holds escapes.
      Lends,    // Unknown code writes the escaped object.
    };
    FactId from;
    FactId to;
    Contribution role = Contribution::Joins;
    Step step = {};
  };

  // A statement that brings `external` in or lets a value out, whatever else is known.
  struct Origin {
    FactId fact;
    StatementId statement;
    ObjectId callee;  // Of a call: the unknown function, or the outside memory that holds code.
  };

  explicit ExternalFlow(Solution& solution);

  // The solve that the flow is worked out from, which is another if `solution` has stopped listing escaped
  // objects.
  Solution& solution() const { return solution_; }

  // None if the fact does not hold, or follows from no origin.
  FactId holds_external(Operand value) const {
    return value.reg() ? known(registers_[value.reg()]) : FactId();
  }
  FactId has_escaped(ObjectId object) const { return known(objects_[object]); }
  FactId nearest_for(const Evaluated& value);
  ObjectId escaped_in(FactId fact) const { return facts_[fact].escaped; }

  // A shortest one, from an origin.
  std::vector<Link> path_to(FactId fact) const;

  const std::vector<Origin>& origins() const { return origins_; }
  // For each fact, the union of the labels of the origins that lead to it.
  Table<FactId, Set> spread(const std::vector<uint32_t>& labels) const;

 private:
  struct Fact {
    ObjectId escaped;
    uint32_t distance = UINT32_MAX;
    uint32_t reached_by = UINT32_MAX;  // A link.
  };

  FactId known(FactId fact) const { return fact && facts_[fact].distance != UINT32_MAX ? fact : FactId(); }
  FactId fact_of(Operand value, StatementId at);
  FactId fact_of(ObjectId object);
  FactId written(CellId cell);
  FactId origin(StatementId at, ObjectId callee = {});
  void link(FactId from, FactId to, Link::Contribution role = Link::Contribution::Joins,
            const Step& step = {});
  void carry(Operand from, RegisterId to, StepKind kind, StatementId at);
  void let_out(FactId cause, StatementId at, Operand value);
  template <class Leaf>
  FactId hub(Set members, HashMap<Set, FactId>& hubs, bool gathers, Leaf leaf);
  FactId escapes_of(Set addresses);
  void add_statement(FunctionId function, StatementId id);
  void add_call(StatementId id);
  Set held_in_public(ObjectId object);
  void add_escape(ObjectId object);
  void add_cells();
  void find_distances();

  std::unique_ptr<Solution> solved_again_;
  Solution& solution_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Memory& memory_;
  Table<FactId, Fact> facts_;
  std::vector<Link> links_;
  std::vector<Origin> origins_;
  Table<RegisterId, FactId> registers_;
  Table<ObjectId, FactId> objects_;
  Table<CellId, FactId> written_;
  std::vector<CellId> written_cells_;
  Table<CellId, FactId> read_;
  HashMap<Set, FactId> gathered_;
  HashMap<Set, FactId> scattered_;
  HashMap<Set, FactId> let_out_;
  HashMap<ObjectId, std::vector<ObjectId>> heirs_;
};

}  // namespace aliasfi
