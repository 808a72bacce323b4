// Gives a variable the addresses that its initialiser spells as numbers, as the linked file shows them.
#pragma once

#include "rewrite/prepare/world.h"

namespace aliasfi {

void add_numeric_addresses(Rewriter& build, const World& world);

}  // namespace aliasfi
