// `int (*)()` is compatible with `int (*)(void)` and most other function pointers, so the units of an old
// program may declare one pointer with either.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// In a program that has a function pointer without a prototype, all function pointers get one identity, and
// so do the pointers to them. This comes before anything compares identities.
void merge_function_pointers(PreparedProgram& program);

}  // namespace aliasfi
