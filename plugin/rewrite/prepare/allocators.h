// Which functions hand out blocks, and from where they take them.
#pragma once

#include <vector>

#include "program/ir/prepared.h"
#include "program/ir/signatures.h"

namespace aliasfi {

class Allocators {
 public:
  // What a pointer may be.
  struct Supply {
    bool is_new = false;   // A block that has just been allocated.
    bool is_kept = false;  // One that was read from memory, as from a free list.
    bool operator==(const Supply&) const = default;
  };

  explicit Allocators(const PreparedProgram& program);

  // The statements of its own function that a register's value starts at: loads, calls and new blocks.
  std::vector<StatementId> sources_of(RegisterId reg, bool* has_parameter = nullptr) const;
  Supply supply_of(StatementId source) const;
  bool only_allocates(FunctionId id) const { return results_[id].is_new && !results_[id].is_kept; }
  const std::vector<StatementId>& definitions_of(RegisterId reg) const { return definitions_[reg]; }
  // The register, and those that it is copied to unchanged.
  std::vector<RegisterId> copies_of(RegisterId reg) const;
  // The types that an untyped pointer is first converted to. Equal ones are listed once.
  std::vector<TypeId> types_of(RegisterId untyped) const;
  // The record that a call's untyped result becomes, if the call is given that record's size.
  TypeId record_asked_of(const Call& call) const;
  // Those with a body. For a call through a pointer, all that have its type and whose address is taken.
  const std::vector<FunctionId>& callees_of(const Call& call) const;

 private:
  Supply supply_of(RegisterId reg) const;

  const PreparedProgram& program_;
  SignatureFilter signatures_;
  Table<RegisterId, std::vector<StatementId>> definitions_;
  Table<RegisterId, std::vector<RegisterId>> copied_to_;
  std::vector<FunctionId> called_by_pointer_;
  Table<FunctionId, Supply> results_;
  mutable std::map<uint64_t, std::vector<FunctionId>> callees_;
};

// None unless the statement is the one by which a model puts its new block into a register.
ObjectId new_block_of(const Program& program, const Statement& statement);

}  // namespace aliasfi
