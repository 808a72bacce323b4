// `int (*)()` is compatible with `int (*)(void)` and most other function pointers, so the units of an old
// program may declare one field with either.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// Gives such a field its prototype in every unit. Before the rules are made.
void share_prototypes(PreparedProgram& program);

// A field that has none in any unit meets each plain function pointer.
void join_fields_without_prototype(const PreparedProgram& program, TypeRules& rules);

}  // namespace aliasfi
