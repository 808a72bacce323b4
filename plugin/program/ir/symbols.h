// Aliases, and the functions whose address is taken.
#pragma once

#include "program/ir/program.h"

namespace aliasfi {

inline bool is_symbol(const Object& object) {
  return object.kind == ObjectKind::Global || object.kind == ObjectKind::Function;
}

// Only another name. An ifunc and a further body of a symbol have an `alias_of` too.
inline bool is_alias(const Object& object) {
  return object.alias_of && !object.body && !object.has(Object::kIfunc);
}

// Follows `alias_of` for as long as `goes_past(object)` holds.
template <class GoesPast>
ObjectId follow_aliases(const Program& program, ObjectId id, GoesPast goes_past) {
  constexpr int kLongestChain = 64;  // Ends a cycle, which only a damaged unit has.
  for (int steps = 0; steps < kLongestChain && program.objects[id].alias_of && goes_past(id); ++steps)
    id = program.objects[id].alias_of;
  return id;
}

// The object that has the code or the data behind a name.
inline ObjectId definition_of(const Program& program, ObjectId id) {
  return follow_aliases(program, id, [&](ObjectId name) { return is_alias(program.objects[name]); });
}

// The further bodies of a symbol are one function to the user: that of the symbol.
inline ObjectId symbol_of(const Program& program, ObjectId function) {
  const Object& object = program.objects[function];
  return object.body && object.alias_of ? object.alias_of : function;
}
inline ObjectId symbol_of(const Program& program, FunctionId function) {
  return symbol_of(program, program.functions[function].object);
}

bool has_unknown_functions(const Program& program);

// The standard's placement new and delete, which no program may replace.
bool is_placement_operator(std::string_view symbol);

// Whether a statement or an argument has the object's address as its value.
Table<ObjectId, bool> addresses_taken(const Program& program);

}  // namespace aliasfi
