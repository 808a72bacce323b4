// From a source function, object or register to its copies, and back.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

template <class I, class T>
I source_of(const Table<I, T>& table, I id) {
  return id && table[id].copying.source ? table[id].copying.source : id;
}

// A source entry and then its copies, or a copy alone.
template <class I, class T>
std::vector<I> with_copies(const Table<I, T>& table, I id) {
  std::vector<I> all = {id};
  if (!table[id].copying.source)
    while (table[all.back()].copying.next) all.push_back(table[all.back()].copying.next);
  return all;
}

// Answers name the source's functions and locals. A copy of a block is a block of its own.
inline bool is_hidden_copy(const Object& object) {
  return object.copying.source && object.kind != ObjectKind::Heap;
}

inline size_t source_statements(const PreparedProgram& program) {
  return program.copied_functions == 0
             ? program.statements.size()
             : program.statements_of(FunctionId(program.source_functions().limit)).first;
}

// A copy has its source's statements and sites, in the same order.
inline StatementId in_copy(const PreparedProgram& program, StatementId id, FunctionId copy) {
  return StatementId(id.index - program.statements_of(source_of(program.functions, copy)).first +
                     program.statements_of(copy).first);
}
inline SiteId in_copy(const PreparedProgram& program, SiteId id, FunctionId copy) {
  return SiteId(id.index - program.functions[source_of(program.functions, copy)].sites.first +
                program.functions[copy].sites.first);
}

}  // namespace aliasfi
