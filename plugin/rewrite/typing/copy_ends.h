// Which pointers can be the ends of a copy of bytes. The rules let such a copy move a pointer from one field
// to another, so this tells them the fields that lie at those ends.
#pragma once

#include "rewrite/typing/origins.h"

namespace aliasfi {

void note_copy_ends(const PreparedProgram& program, const TypeRules& rules, Origins& origins);

}  // namespace aliasfi
