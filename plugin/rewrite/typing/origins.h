// Follows each pointer from the type that it was declared with to the places where it is used as another.
//
// The rules of type_rules.h hold however a pointer travels. What this finds only adds to them: the casts
// between layouts that do not agree, and the copies that move a pointer to another place. Origins (see
// overlays.h) flow through registers and direct calls, without a limit. A pointer to a record replaces them
// by its own.
#pragma once

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// The Program's spans must have the rules' types. It adds to `known` what unknown code is shown.
void follow_origins(const PreparedProgram& program, TypeRules& rules, PublicRecords& known);

}  // namespace aliasfi
