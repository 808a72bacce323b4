// A build that links twice may write an address from the first link into a table as a plain number.
#pragma once

#include "binary/elf/ownership.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

// Each word of the units' variables that is the address of one of their functions, or lies in a variable.
std::vector<World::HeldAddress> find_held_addresses(const Ownership& owners);

}  // namespace aliasfi
