#include "rewrite/typing/headers.h"

namespace aliasfi {
namespace {

// The record that each register points just behind, while it has no type of its own.
HashMap<RegisterId, TypeId> pointers_behind_records(const PreparedProgram& program) {
  HashMap<RegisterId, TypeId> behind;
  for (const Statement& step : program.statements) {
    const TypeId record = step.op == Op::Shift && step.value.reg() && !step.has(Statement::kMember)
                              ? program.registers[step.value.reg()].pointee
                              : TypeId();
    if (record && program.types[record].is_aggregate() &&
        program.spans[step.span].at == Offsets::exactly(program.types[record].size))
      behind[step.result] = record;
  }
  for (size_t before = 0; std::exchange(before, behind.size()) != behind.size();)
    for (const Statement& copy : program.statements)
      if (const auto source = copy.op == Op::Copy ? behind.find(copy.value.reg()) : behind.end();
          source != behind.end() && !program.registers[copy.result].pointee)
        behind.emplace(copy.result, TypeId(source->second));
  return behind;
}

}  // namespace

HashSet<uint64_t> find_headers(const PreparedProgram& program) {
  const HashMap<RegisterId, TypeId> behind = pointers_behind_records(program);
  HashSet<uint64_t> headers;
  // Without a type, the use is as `void *`.
  const auto note_use = [&](RegisterId pointer, TypeId used_as) {
    const auto found = behind.find(pointer);
    if (found == behind.end()) return;
    const int64_t own = program.types[found->second].identity;
    if (!used_as || (program.types[used_as].is_aggregate() && program.types[used_as].identity != own))
      headers.insert(own);
  };
  for (const Statement& statement : program.statements) {
    if (statement.op == Op::Copy && program.registers[statement.result].pointee)
      note_use(statement.value.reg(), program.registers[statement.result].pointee);
    const AccessTypeId type = statement.op == Op::Store ? program.spans[statement.span].type : AccessTypeId();
    const TypeId slot = TypeRules::is_typed(type) ? program.access_types[type].scalar : TypeId();
    if (slot && program.types[slot].kind == TypeKind::Pointer)
      note_use(statement.value.reg(),
               program.types[slot].identity == Type::kVoidPointer ? TypeId() : program.types[slot].element);
  }
  for (const Function& function : program.functions)
    if (program.text(program.objects[function.object].signature.kinds).starts_with('*'))
      for (RegisterId result : function.results) note_use(result, {});
  return headers;
}

void make_arrays_of_headers_storage(const PreparedProgram& program, TypeRules& rules) {
  const HashSet<uint64_t> headers = find_headers(program);
  if (headers.empty()) return;
  HashSet<uint64_t> seen_types;
  HashSet<LeafId> seen_leaves;
  for (const Object& variable : program.objects) {
    if (!variable.type || variable.has(Object::kReadOnly) ||
        !seen_types.insert(shape_of(program, variable.type)).second)
      continue;
    for_each_scalar(program, variable.type, Span::anywhere(), [&](const Scalar& scalar) {
      const TypeId record = scalar.in_union ? scalar.in_union : scalar.field.record;
      if (!record || scalar.bytes.at.stride != program.types[record].size ||
          !headers.contains(program.types[record].identity))
        return;
      if (const LeafId leaf = rules.leaf_of(program, scalar.field); seen_leaves.insert(leaf).second)
        rules.make_storage(leaf);
    });
  }
}

}  // namespace aliasfi
