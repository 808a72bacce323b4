// A function pointer can change its type without a cast, where one field lies on another. The call of a
// function through another type is allowed only after a conversion (signatures.h), so these count as such.
#pragma once

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// Adds to Program::cast_from and overlaid_functions. The rules must be finished.
void note_overlaid_functions(PreparedProgram& program, const TypeRules& rules);

}  // namespace aliasfi
