// An -flto link mixes the code of its units, so the symbols no longer show which code had no plugin.
#pragma once

#include "binary/elf/ownership.h"

namespace aliasfi {

bool has_link_time_units(const ElfFile& file);

// The sources without the plugin that took part in the link. Where the link itself had no plugin, it is the
// file's own name unless the file shows that there can be none.
std::vector<std::string> foreign_link_time_sources(const Ownership& owners);

}  // namespace aliasfi
