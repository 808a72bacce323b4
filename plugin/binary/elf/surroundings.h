// Works out from the ELF files what the linker did, and what the code around the units can use and override.
#pragma once

#include "binary/elf/elf_file.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

enum class Openness { FromFiles, Closed, Open };

// What is known of the code that was built without the plugin, for a note.
struct ForeignCode {
  std::vector<std::string> origins;    // Object files and libraries.
  std::vector<std::string> used;       // The program's symbols that it refers to.
  std::string why_unreadable;          // And what would help. Then it may use every public symbol.
  std::vector<std::string> libraries;  // The shared ones that are needed, and are neither given nor modelled.
  std::set<std::string>
      unlinked;  // Functions that a unit declares, and of which the linked file has no trace.
};

// What a linked file shows of one of its units.
struct UnitLinkage {
  uint32_t file = 0;  // As in Unit.
  Table<ObjectId, Flags<Linkage>> objects;
};

struct Surroundings {
  World world;
  ForeignCode foreign;
  std::vector<UnitLinkage> units;  // Those of all the files, in order.
};

// `given` is the world as the user's options describe it.
Surroundings examine_surroundings(const std::vector<ElfFile>& files, Openness openness, World given);

}  // namespace aliasfi
