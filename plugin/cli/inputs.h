// Gathers the units of the files on the command line, and links them.
#pragma once

#include "ask/stack/code_files.h"
#include "binary/elf/surroundings.h"
#include "program/link/link.h"

namespace aliasfi {

struct Inputs {
  Program program;
  std::string project;  // The folder that was taken off the sources' absolute paths, if any.
  std::vector<UnitMap> units;
  std::vector<std::string> notes;  // About code that has no Program.
  std::set<std::string> unlinked;  // As in ForeignCode.
};

// The first few of a list of symbols, for a note.
std::string some_of(std::vector<std::string> symbols);

// Fills in `world`, and `code` if it is given. Throws Error.
Inputs load_inputs(const std::vector<std::string>& paths, Openness openness, World& world,
                   CodeFiles* code = nullptr);

}  // namespace aliasfi
