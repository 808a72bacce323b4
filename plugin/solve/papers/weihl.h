// Weihl's analysis (POPL 1980, figures 2 and 5), in the incremental form of his figure 4.
//
// Each variable P has one more name, OP, for all storage reached through it at any depth, and AQ is the
// address of Q. (X, Y) in MODVAL means that X is assigned Y, and (X, Y) in AFFECT that every alias of Y is
// one of X.
//
// clang-format off
//   a copy of Y into X    MODVAL += (X, Y)
//   repeat                for (X, Y) in transpose(AFFECT*) o MODVAL:
//                           AFFECT += (Ind X, Ind Y), (Ind X, Ind Ind Y)
//                         where Ind AY = Y, Ind Y = OY and Ind OY = OY
//   PVAL  = (AFFECT | transpose(AFFECT*) o MODVAL)+    the values of procedure and label variables
//   ALIAS = AFFECT* o transpose(AFFECT*)               a pointer's answer: the objects aliased to its O name
// clang-format on
//
// A copy of Q through P adds (OZ, OQ) for every OZ that OP reaches, which is quadratic. But two sources that
// meet at one OZ then reach each other, so it is enough to give each OZ its first source and to join later
// ones to that. The closure is the same, and the graph stays linear in the program.
//
// So many calls may have so many procedures each that binding every pair is quadratic too. Further calls then
// go through dummy formals, which all calls of one shape share for each part of a set of procedures.
#pragma once

#include "base/sets/inclusion_graph.h"
#include "solve/engine/solution.h"

namespace aliasfi {

class Weihl : public Solution, private InclusionGraph::Client {
 public:
  explicit Weihl(Workspace& shared, uint64_t unshared_bindings = kMostUnsharedBindings);

  void solve();

  Set points_to(Operand value) override;
  Set values_of(Operand value) override;
  Set loaded(StatementId at, Set pointers, const Span& span) override;
  std::vector<std::pair<CellId, Set>> written_cells(ObjectId object) override;
  Set values_in(ObjectId object, Set held) override;
  bool escaped(ObjectId object) override;
  bool reachable(FunctionId /*function*/) override { return true; }
  void write_details(DetailWriter& out) override;
  std::vector<Figure> figures() override;

 private:
  friend class WeihlRelations;

  // A register, an object, or the dummy literal AQ for an object's address.
  using NameId = Id<struct NameTag>;
  struct Name {
    Node aliases;   // The objects that its O name reaches in AFFECT*.
    Node values;    // PVAL of the name.
    Node below;     // PVAL of its O name.
    Node assigned;  // PVAL of what is copied into its O name.
    NameId source;  // The first source of a copy into its O name.
    std::vector<NameId> affects;
    bool leads_nowhere = false;  // The address of a function, a label or a string.
  };
  struct Copy {
    NameId target;
    NameId source;
    bool into_storage;
    bool from_storage;
  };

  void notify(uint32_t watcher, Set added) override;
  bool catch_up() override;

  NameId name_of(Operand value);
  NameId name_of(ObjectId object);
  NameId address_of(ObjectId object);
  NameId existing(Operand value) const;
  NameId added(NameId& slot, bool leads_nowhere = false);
  bool has_storage(ObjectId object) const;

  void generate(const Statement& statement);
  void copy(NameId target, NameId source, bool into_storage = false, bool from_storage = false);
  void affect(NameId from, NameId to);
  void assign_through(NameId name, NameId source);
  void bind(const Call& call, ObjectId callee);
  void bind_through_dummies(const Call& call, Set procedures);
  Call with_dummy_formals(const Call& call);
  void pass(Operand from, Operand to) { copy(name_of(to), name_of(from)); }
  void call_unknown(const Call& call);
  void enter_from_outside(const Function& function);

  SetStore& sets_;
  InclusionGraph graph_;
  Table<NameId, Name> names_;
  Table<RegisterId, NameId> registers_;
  Table<ObjectId, NameId> objects_;
  Table<ObjectId, NameId> addresses_;
  NameId outside_;
  std::vector<Copy> modval_;
  std::vector<std::pair<NameId, NameId>> unspread_;
  HashSet<uint64_t> joined_;
  uint64_t unshared_bindings_;  // That may still be made.
  Set plain_procedures_;        // Those whose binding needs nothing of the call but its shape.
  std::map<std::pair<Set, std::vector<uint32_t>>, Call> dummies_;
  std::vector<Operand> dummy_owners_;  // Dummy formals are registers beyond the program's.
  size_t affect_count_ = 0;
};

}  // namespace aliasfi
