// BCCH's analysis of function pointers alone (section 5).
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// Removes the addresses of the objects from which, by weihl, no function or unknown code can be reached.
// The call graph stays the same. Every other answer is incomplete afterwards.
void keep_function_pointers_only(PreparedProgram& program);

}  // namespace aliasfi
