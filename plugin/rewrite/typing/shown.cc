#include "rewrite/typing/shown.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// Only the program reads such a field, and it gets a pointer of the same type from there.
bool keeps_address_private(const PreparedProgram& program, const TypeRules& rules, const PublicRecords& known,
                           AccessTypeId type) {
  if (!rules.is_field(type) || rules.leaves_of(type).size() != 1) return false;
  if (const Leaf& leaf = rules[rules.leaves_of(type).front()]; known.has(leaf.record, leaf.scalar))
    return false;
  const TypeId pointee = program.types[rules.example_of(type).scalar].element;
  return pointee &&
         (program.types[pointee].kind == TypeKind::Pointer || program.types[pointee].is_aggregate());
}

}  // namespace

void note_what_is_shown(const PreparedProgram& program, TypeRules& rules, Origins& origins,
                        PublicRecords& known) {
  Overlays& overlays = origins.overlays();
  Set whole;
  const auto show_record = [&](Operand pointer) {
    origins.for_each_new(pointer, whole, [&](OriginId id) { known.add(overlays[id].type); });
  };
  for (StatementId id : program.statements.ids())
    if (program.statements[id].op == Op::Escape && !program.statements[id].has(Statement::kOnlyCode) &&
        !program.statements_of(kStartup).contains(id))
      show_record(program.statements[id].value);
  for (const Site& site : program.sites)
    if (const Statement& access = program.statements[site.statement];
        site.span && access.span && !program.spans[access.span].type && (access.value || access.result))
      show_record(access.pointer);

  Set given;
  const auto show_field = [&](Operand pointer) {
    origins.for_each_new(pointer, given, [&](OriginId id) {
      if (overlays[id].at.exact()) overlays.give_to_unknown_code(id);
    });
  };
  // An offset from a table may lead to any field. Only a call by name says that this is meant.
  Set passed;
  const auto show_any_field = [&](Operand pointer) {
    origins.for_each_new(pointer, passed, [&](OriginId id) { overlays.give_to_unknown_code(id); });
  };
  for (const Statement& store : program.statements)
    if (store.op == Op::Store &&
        !keeps_address_private(program, rules, known, program.spans[store.span].type))
      show_field(store.value);
  for (const Call& call : program.calls)
    if (const ObjectId callee = program.constant_object(call.callee); !callee)
      for_each_input(call, show_field);
    else if (program.objects[callee].is_unknown_code())
      for_each_input(call, show_any_field);
  const Table<ObjectId, bool> taken = addresses_taken(program);
  for (const Function& function : program.functions)
    if (taken[function.object]) std::ranges::for_each(function.results, show_field);
}

}  // namespace aliasfi
