// Reads what the command needs from ELF files and archives of any class and byte order.
#pragma once

#include <string>
#include <vector>

#include "ir/stored.h"

namespace aliasfi {

struct ElfSymbol {
  std::string name;
  bool defined = false;
  bool function = false;
  bool weak = false;
  bool local = false;
  bool from_c_library = false;
  uint64_t address = 0;
};

struct ElfFile {
  enum class Kind { Object, Executable, Library };
  std::string name;  // For a member, archive(member).
  Kind kind = Kind::Object;
  bool in_archive = false;
  bool has_lto_code = false;
  std::vector<Unit> units;
  std::vector<ElfSymbol> symbols;  // Empty once stripped.
  std::vector<ElfSymbol> dynamic_symbols;
  std::vector<uint64_t> entry_points;  // From the linker's ENTRY, -e, -init and -fini.
  uint64_t constructor_bytes = 0;
};

// Visits the symbols of a file's Programs.
template <class Visit>
void for_each_symbol(const ElfFile& file, Visit visit) {
  for (const Unit& unit : file.units)
    for (const Object& object : unit.program.objects)
      if (object.symbol != kEmptyString) visit(unit.program.text(object.symbol), object);
}

// One entry, or one for each member of an archive. Throws an Error that names the file.
std::vector<ElfFile> read_elf(const std::string& path);

}  // namespace aliasfi
