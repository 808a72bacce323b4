// A pointer goes *out of sight* where origins cannot follow it: into memory, or through a call by pointer.
// The field that it points to may then be used as a plain pointer, or be the end of a copy.
#pragma once

#include "rewrite/typing/origins.h"

namespace aliasfi {

void note_addresses_out_of_sight(const PreparedProgram& program, const TypeRules& rules, Origins& origins);

}  // namespace aliasfi
