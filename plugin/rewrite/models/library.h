// What all the models of a program share: the library's state, and the memory and files outside the program.
#pragma once

#include "program/ir/prepared.h"
#include "rewrite/models/model.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

class Library {
 public:
  Library(Rewriter& builder, const ModelTable& table, const World& world)
      : build(builder), models(table), world_(world) {}

  Rewriter& build;
  const ModelTable& models;
  bool own_allocator = false;  // The program replaces malloc or new, so the library may hand out its blocks.
  bool has_unknown_code = false;
  bool is_written_by_others = false;  // Unknown code may put any address into its memory.
  bool calls_unknown_code = false;
  bool is_shared = false;  // Unknown code runs, as a callee or as a caller, and uses the same libraries.
  std::vector<Argument> protections;  // What mmap and mprotect are given.

  void finish();  // After the last model.

  bool is_typed() const { return build.program().has_types; }
  Operand new_block();

  // A state that has the name of one of the library's variables is that variable.
  void add_variable(ObjectId variable);
  // A callback that the library keeps can be called only if the program has a way to set it.
  void note_used(const Model& model);
  bool may_be_set(const std::string& state) const { return set_states_.contains(state); }
  // Code without a Program uses the same C library, but a kernel's state is only its model's, unless the
  // program calls unknown code.
  Operand address_of_state(const std::string& name, bool is_private = false);
  // Holds the callbacks that a kernel's function has been given.
  Operand address_of_given(const std::string& function) {
    return address_of_state("given_to_" + function, true);
  }

  // `external` under the bytes model.
  Operand outside(std::string_view name);
  // How a model has handed the memory out: as a pointer to that record, or else in any other way.
  void note_type(Operand memory, TypeId record);
  // Its pointers lead to itself, or else are strings that lie in `value`. Unknown code may put more there.
  void let_hold(Operand memory, Operand value);
  // A stream's inline code calls only those virtual functions of its facets that are inline too.
  void fill_facets(Operand memory);
  // Every address that the program has printed. Any text may spell one of them, and nobody else uses them.
  RegisterId exposed();

  // What dlsym may find in the program under `symbol`, or under any name if that is empty.
  std::vector<Operand> exports(StringId symbol);

 private:
  bool may_allow_code(const Argument& protection, int depth) const;

  const World& world_;
  HashMap<std::string, ObjectId> state_;
  HashSet<std::string> set_states_;
  RegisterId exposed_;
  std::map<ObjectId, std::vector<TypeId>> handed_out_as_;
};

}  // namespace aliasfi
