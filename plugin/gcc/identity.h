// Which types are the same type in two units, and which can hold an address.
#pragma once

#include "base/support/text.h"
#include "program/ir/program.h"

#include "gcc/gcc.h"

namespace aliasfi {

// See Type::identity. Signedness and qualifiers make no difference.
int64_t identity_of(tree type);

// A float, or an integer with at most half a pointer's bits. Programs do pack addresses into wider ones.
bool is_narrow(tree type);

tree without_arrays(tree type);

}  // namespace aliasfi
