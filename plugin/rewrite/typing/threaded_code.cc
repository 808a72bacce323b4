#include "rewrite/typing/threaded_code.h"

#include "base/support/algorithm.h"

namespace aliasfi {
namespace {

const AccessType* loaded_type(const PreparedProgram& program, const TypeRules& rules,
                              const Statement& statement) {
  if (statement.op != Op::Load || !statement.result) return nullptr;
  const AccessTypeId type = program.spans[statement.span].type;
  return TypeRules::is_typed(type) ? &rules.example_of(type) : nullptr;
}

Table<RegisterId, bool> byte_cursors(const PreparedProgram& program, const TypeRules& rules) {
  Table<RegisterId, bool> cursors(program.registers.size());
  for (bool grew = true; std::exchange(grew, false);) {
    for (const Statement& statement : program.statements) {
      if (!statement.result || cursors[statement.result]) continue;
      if (const AccessType* loaded = loaded_type(program, rules, statement)) {
        const TypeId pointee = program.types[loaded->scalar].element;
        cursors[statement.result] = pointee && program.types[pointee].size == 1;
      } else if (statement.value.reg() && !statement.has(Statement::kMember)) {
        cursors[statement.result] = bool(cursors[statement.value.reg()]);
      }
      grew |= cursors[statement.result];
    }
  }
  return cursors;
}

}  // namespace

void join_leading_functions(const PreparedProgram& program, TypeRules& rules) {
  const Table<RegisterId, bool> cursors = byte_cursors(program, rules);
  std::vector<LeafId> read;
  for (const Statement& statement : program.statements)
    if (const AccessType* loaded = loaded_type(program, rules, statement);
        loaded && !loaded->record && is_function_pointer(program, loaded->scalar) &&
        statement.pointer.reg() && cursors[statement.pointer.reg()])
      read.push_back(rules.leaf_of(program, *loaded));
  sort_unique(read);
  for (const AccessType& field : program.access_types)
    if (field.record && field.scalar && field.at == Offsets() && is_function_pointer(program, field.scalar))
      for (LeafId leaf : read) rules.join(leaf, rules.leaf_of(program, field));
}

}  // namespace aliasfi
