// What lies at the symbols that a linker script of firmware defines: a table, or the start of the heap.
#pragma once

#include "binary/elf/foreign_uses.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

// `foreign` has the addresses that foreign code refers to.
void explain_script_symbols(const Ownership& owners, const std::set<uint64_t>& foreign, World& world);

}  // namespace aliasfi
