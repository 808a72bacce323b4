#pragma once

#include "gcc/symbols.h"

namespace aliasfi {

// Spells a GIMPLE operand as the user might have, looking through GCC's temporaries: dev->ops->read.
std::string source_text(tree operand);

}  // namespace aliasfi
