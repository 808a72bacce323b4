// Lowers one function. body.cc has its blocks, body_values.cc its registers, body_memory.cc its loads and
// stores, body_types.cc the types of all those, and body_calls.cc its calls and asm statements.
#pragma once

#include <array>
#include <optional>

#include "program/ir/binding.h"

#include "gcc/lower.h"
#include "gcc/references.h"

namespace aliasfi {

// Whether the current function promises what C does about the types of its accesses.
bool has_strict_types(bool is_trusted);

class Body {
 public:
  Body(UnitLowering& unit, FunctionId id)
      : unit_(unit), build_(unit.build), program_(unit.program), id_(id) {}

  void lower();

 private:
  struct Access {
    Operand pointer;
    Reference reference;
    bool indirect;
  };
  struct PhiCopy {
    StatementId statement;
    tree argument;
  };

  Function& own() { return program_.functions[id_]; }

  void find_scopes();
  void find_labels(basic_block block);
  void lower_block(basic_block block);
  void lower_entry();
  void lower_phis(basic_block block);
  void lower_statement(gimple* statement);
  void lower_return(greturn* statement);
  HashSet<BlockId> blocks_after_added_definitions(const std::vector<basic_block>& blocks) const;
  void keep_memory_chain(const std::vector<basic_block>& blocks);
  uint32_t last_line_of(tree decl) const;
  SiteId add_site(Site site, tree operand);

  void find_needed();
  void need_operands(gimple* statement, std::vector<tree>& pending);
  bool needed(tree name) const { return needed_[SSA_NAME_VERSION(name)]; }
  Operand value_of(tree operand);
  RegisterId register_for(tree variable, tree type);
  void define(tree name, Operand value);
  Operand same_bytes(tree value, tree type);  // The value as another type, with nothing converted.
  Operand computed(gassign* statement);
  Operand cast(gassign* statement);
  Operand pointer_sum(gassign* statement);
  Operand integer_sum(gassign* statement);
  Operand blurred(Operand value);
  FormulaId formula_of(tree value, int depth = 0);

  void lower_assignment(gassign* statement);
  Access access(tree ref, bool for_address = false);
  Operand address_of(tree ref);
  std::vector<Span> parts_of(const Access& access, tree ref, tree type);
  // These take any operand, in memory or not. A value has one part for each piece of `type`.
  std::vector<Operand> read(tree operand, tree type, bool is_needed = true);
  void write(tree operand, tree type, const std::vector<Operand>& parts, FormulaId number = {});
  void add_access_site(SiteKind kind, const Access& access, tree ref, const std::vector<Span>& parts);

  RegisterId declared(RegisterId reg, tree type);
  Operand converted(Operand value, tree type);
  void note_cast(Operand value, tree from, tree to);
  void find_move(tree loaded);
  std::optional<AccessTypeId> type_of_move(const Access& access, tree ref);
  AccessTypeId type_of_member(const Reference& reference, tree type);
  AccessTypeId type_of_piece(const Reference& reference, const Span& piece, tree type);

  void lower_call(gcall* statement);
  bool lower_probe(gcall* statement, tree callee);
  Span listed();
  bool lower_builtin(gcall* statement, tree callee);
  void lower_internal_call(gcall* statement);
  Operand callee_of(gcall* statement);
  Argument lower_argument(tree operand, tree parameter_type);
  void describe_arguments(gcall* statement, Call& call);
  void lower_asm(gasm* statement);

  UnitLowering& unit_;
  Builder& build_;
  Program& program_;
  FunctionId id_;
  gimple* current_ = nullptr;
  std::vector<bool> needed_;
  std::vector<std::optional<Operand>> values_;              // By SSA version.
  HashMap<const void*, std::vector<Operand>> wide_values_;  // The words of a register, as they were loaded.
  uint32_t first_own_register_ = 0;                         // Of the current statement.
  // For each register that only carries a value from one load to stores: the reference at the other end.
  HashMap<const void*, tree> moves_;
  bool has_strict_types_ = true;
  HashSet<RegisterId> blurred_;
  HashSet<RegisterId> integer_loads_;
  std::vector<Operand> labels_;  // Those whose address is taken.
  std::vector<PhiCopy> phi_copies_;
  std::vector<BlockId> blocks_;  // By GCC's index.
  HashMap<const void*, uint32_t> last_lines_;
  HashSet<BlockId> adds_to_chain_;  // They may change memory in a statement without a VDEF.
};

}  // namespace aliasfi
