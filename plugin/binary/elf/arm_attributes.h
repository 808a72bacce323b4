// The build attributes in which an ARM file names its architecture.
#pragma once

#include "binary/elf/elf_file.h"

namespace aliasfi {

// Reads as much of the section as makes sense.
void read_arm_attributes(std::string_view section, Machine& machine);

}  // namespace aliasfi
