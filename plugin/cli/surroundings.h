// Works out from the ELF symbols what the code around the Programs can name and override.
#pragma once

#include "cli/elf_file.h"
#include "prepare/world.h"

namespace aliasfi {

enum class Openness { FromFiles, Closed, Open };

// Fills in `world`, and marks the units' replaceable symbols. Returns the functions that have no Program.
std::vector<std::string> examine_surroundings(std::vector<ElfFile>& files, Openness openness, World& world);

}  // namespace aliasfi
