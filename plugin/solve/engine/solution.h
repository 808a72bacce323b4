// The one question that every solver answers: what may this value point to at this statement?
#pragma once

#include <memory>
#include <string>

#include "base/support/budget.h"
#include "program/ir/signatures.h"
#include "solve/memory/parcels.h"

namespace aliasfi {

// What the solvers of one Program share, so that their sets can be compared.
struct Workspace {
  explicit Workspace(const PreparedProgram& analysed, bool strict_types = false)
      : program(analysed),
        placement(analysed),
        signatures(analysed, strict_types),
        memory(analysed, sets, limits) {}

  const PreparedProgram& program;
  Placement placement;
  SignatureFilter signatures;
  SetStore sets;
  Limits limits;
  Memory memory;
  Parcels parcels{program, sets, memory};
  Budget budget;
  HashMap<uint64_t, Set> source_addresses;  // See source_view.h.
};

// Receives a solver's own sets for the `details` dump, and puts names to their members.
struct DetailWriter {
  virtual ~DetailWriter() = default;
  virtual void line(FunctionId function, std::string text) = 0;
  virtual std::string name(Operand operand) = 0;
  virtual std::string name(ObjectId object) = 0;
  virtual std::string name(CellId cell) = 0;
  virtual std::string name(StatementId statement) = 0;
  virtual std::string name(Set addresses) = 0;
  virtual std::string braced(std::vector<std::string> names) = 0;  // A long list is cut short.
};

struct Figure {
  std::string name;
  uint64_t value;
};

struct Callees {
  std::vector<ObjectId> functions;
  bool unknown = false;  // The call may run unknown code.
};

class Andersen;

class Solution {
 public:
  explicit Solution(Workspace& shared) : workspace(shared), program(shared.program) {}
  virtual ~Solution() = default;

  // Registers are in SSA form, so their answer is the same at every statement.
  virtual Set points_to(Operand value) = 0;
  // What a load of `span` through `pointers` would give just before `at`.
  virtual Set loaded(StatementId at, Set pointers, const Span& span) = 0;
  // What each part of the object may hold at any time.
  virtual std::vector<std::pair<CellId, Set>> written_cells(ObjectId object) = 0;
  virtual bool escaped(ObjectId object) = 0;
  virtual bool reachable(FunctionId function) = 0;
  virtual void write_details(DetailWriter& out) = 0;
  virtual std::vector<Figure> figures() = 0;

  // The addresses that a procedure or label variable may be. Only weihl's points_to says more than this.
  virtual Set values_of(Operand value) { return points_to(value); }
  virtual Set values_in(ObjectId /*object*/, Set held) { return held; }

  // The inclusion-based solve behind the answer, if there is one.
  virtual Andersen* engine() { return nullptr; }

  // The solve itself, in which each copy of a function has its own answers.
  virtual Solution& by_context() { return *this; }

  Set held_by(ObjectId object);

  bool has_external(Set addresses) const { return workspace.sets.contains(addresses, kExternal.index); }

  bool has_unknown_code(Set callees) const {
    return has_external(callees) || workspace.memory.has_outside_code(callees);
  }

  // The functions that the callee operand is seen to hold. An escaped one may come on top, if `unknown`.
  Callees callees(const Call& call);

  Workspace& workspace;
  const PreparedProgram& program;
  std::shared_ptr<Solution>
      refined;  // The solve that this one started from, if that was an inclusion-based one.
  std::vector<std::string> notices;  // Where a limit made the answer coarser.
};

// Whether calling this object runs code that has neither a body nor a model here.
bool is_unknown_code(const Object& callee);

}  // namespace aliasfi
