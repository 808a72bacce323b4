// Records that begin alike are read through one another, as a socket's address and the head of a list are.
// No cast is needed to show it, so it holds however a pointer travels.
#pragma once

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// Tells the rules which fields lie at the same offset after the same scalars, in any record that has them.
void note_agreeing_fields(const PreparedProgram& program, TypeRules& rules);

}  // namespace aliasfi
