// Where the finished code departs from the units: names that the linker or objcopy bound to something else,
// and calls that GCC added after the pass.
#pragma once

#include "binary/elf/foreign_uses.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

// `foreign` is none for an object file.
void find_changed_bindings(Ownership& owners, ForeignUses* foreign, World& world);

// Gives an object file's unit the names and the strengths that objcopy has left in its symbol table.
void follow_symbol_table(ElfFile& object);

}  // namespace aliasfi
