#pragma once

#include "rewrite/prepare/world.h"

namespace aliasfi {

// Gives a symbol that may stand for several addresses (an ifunc, a section's bounds, a weak definition that
// may be overridden, a name that the linker has rebound) a register that holds them all.
void redirect_symbols(Rewriter& build, const World& world);

}  // namespace aliasfi
