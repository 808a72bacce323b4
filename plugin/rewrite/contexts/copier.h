// Appends a copy of a function, with registers, locals and blocks of its own. Calling the copy in place of
// its source changes nothing that a run can do.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

class TypeRules;

class Copier {
 public:
  explicit Copier(Rewriter& build);

  // The line that names the copy of a block. None keeps the name.
  using NameBlock = std::function<Position(ObjectId source)>;
  FunctionId copy(FunctionId source, const NameBlock& name_block);

  // For for_each_leaf.
  void operator()(RegisterId& reg);
  void operator()(Operand& operand);
  void operator()(FormulaId& formula);
  template <class T>
  void operator()(T& /*leaf*/) {}

 private:
  void find_shared_registers();
  ObjectId own(ObjectId object);
  ObjectId add_copy(ObjectId source, FunctionId owner);
  Call copied(Call call, uint32_t site_shift);

  Rewriter& build_;
  PreparedProgram& program_;
  std::shared_ptr<TypeRules> rules_;
  Table<RegisterId, bool> is_shared_;  // Several functions use it.
  FunctionId source_;
  FunctionId copy_;
  const NameBlock* name_block_ = nullptr;
  // Copies from these on are the current function's.
  RegisterId first_register_;
  ObjectId first_object_;
};

}  // namespace aliasfi
