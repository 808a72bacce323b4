// `int (*)()` is compatible with `int (*)(void)` and most other function pointers, so the units of an old
// program may declare one pointer with either.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// Where one field is declared both ways, all function pointers get one identity. So do the pointers to them,
// there and where one leads to a pointer without a prototype. This comes before anything compares identities.
void merge_function_pointers(PreparedProgram& program);

// Otherwise it is enough that a field without a prototype meets each plain function pointer.
void join_fields_without_prototype(const PreparedProgram& program, TypeRules& rules);

}  // namespace aliasfi
