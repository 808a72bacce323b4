#include "rewrite/typing/out_of_sight.h"

#include <set>

#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

class OutOfSight {
 public:
  OutOfSight(const PreparedProgram& program, const TypeRules& rules, Origins& origins)
      : program_(program), rules_(rules), origins_(origins) {}

  void run() {
    const Table<ObjectId, bool> address_taken = addresses_taken(program_);
    find_untyped_parameters(address_taken);
    for (const Statement& statement : program_.statements) note_statement(statement);
    for (const Function& function : program_.functions)
      for (RegisterId result : function.results)
        if (address_taken[function.object] && !is_record(program_.registers[result].pointee))
          note_out_of_sight(result);
  }

 private:
  bool is_record(TypeId type) const { return type && program_.types[type].is_aggregate(); }

  void note_possible_cast(Operand pointer) {
    origins_.for_each_new(pointer, possibly_cast_,
                          [&](OriginId origin) { origins_.overlays().use_as_any_pointer(origin); });
  }

  void note_out_of_sight(Operand pointer) {
    note_possible_cast(pointer);
    origins_.for_each_new(pointer, out_of_sight_,
                          [&](OriginId origin) { origins_.overlays().use_in_any_copy(origin); });
  }

  // A pointer to pointers shows its new type here, although its accesses are out of sight. A plain `void *`
  // meets all others anyway.
  void note_new_type(Operand pointer, TypeId pointee) {
    const TypeId scalar = without_arrays(program_, pointee);
    if (!scalar || program_.types[scalar].kind != TypeKind::Pointer ||
        program_.types[scalar].identity == Type::kVoidPointer)
      return;
    origins_.for_each_new(pointer, with_new_type_[program_.types[scalar].identity],
                          [&](OriginId origin) { origins_.overlays().use_as_pointer_to(origin, scalar); });
  }

  // GIMPLE drops the cast in `hook((void *) record)`, so only the functions of the call's type show it.
  void find_untyped_parameters(const Table<ObjectId, bool>& address_taken) {
    for (const Function& function : program_.functions)
      for (size_t i = 0; address_taken[function.object] && i < function.parameters.size(); ++i)
        for (RegisterId part : function.parameters[i])
          if (part && !is_record(program_.registers[part].pointee))
            untyped_parameters_.emplace(program_.objects[function.object].signature.c_type, i);
  }

  // Nothing tells what becomes of a pointer that is stored, or passed to a function that is not known yet.
  void note_statement(const Statement& statement) {
    // An initialiser has no type, so its cast is a copy to a register that nothing reads.
    if (statement.op == Op::Copy && statement.value.constant())
      note_new_type(statement.value, program_.registers[statement.result].pointee);
    if (statement.op == Op::Store) {
      const AccessTypeId type = program_.spans[statement.span].type;
      if (TypeRules::is_typed(type) && rules_.leaves_of(type).size() == 1)
        note_new_type(statement.value, program_.types[rules_.example_of(type).scalar].element);
      if (!TypeRules::is_typed(type) || !is_record(program_.types[rules_.example_of(type).scalar].element))
        note_out_of_sight(statement.value);
    }
    if (!statement.call || !program_.calls[statement.call].callee.reg()) return;
    const Call& call = program_.calls[statement.call];
    for (size_t i = 0; i < call.arguments.size(); ++i) {
      for (Operand part : call.arguments[i].parts) {
        note_new_type(part, call.arguments[i].pointee);
        if (!is_record(call.arguments[i].pointee))
          note_out_of_sight(part);
        else if (untyped_parameters_.contains({call.signature.c_type, i}))
          note_possible_cast(part);
      }
    }
  }

  const PreparedProgram& program_;
  const TypeRules& rules_;
  Origins& origins_;
  std::set<std::pair<StringId, size_t>> untyped_parameters_;  // A function's type, and a position.
  Set possibly_cast_;
  Set out_of_sight_;
  std::map<int64_t, Set> with_new_type_;  // By its identity.
};

}  // namespace

void note_addresses_out_of_sight(const PreparedProgram& program, const TypeRules& rules, Origins& origins) {
  OutOfSight(program, rules, origins).run();
}

}  // namespace aliasfi
