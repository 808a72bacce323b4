// Reads what the command needs from ELF files and archives of any class and byte order.
#pragma once

#include <string>
#include <vector>

#include "program/ir/stored.h"

namespace aliasfi {

using SectionId = Id<struct ElfSection>;
using SymbolId = Id<struct ElfSymbol>;

struct ElfSymbol {
  std::string name;
  bool defined = false;
  bool function = false;
  bool is_ifunc = false;  // Its code chooses the function, when the file is loaded.
  bool weak = false;
  bool local = false;
  bool common = false;
  bool has_version = false;  // The shared library that it was linked against gave it one.
  bool from_c_library = false;
  SectionId section;     // None for one that lies in no memory, such as an absolute or a thread-local one.
  uint64_t address = 0;  // Without ARM's Thumb bit.
  uint64_t size = 0;
  bool is_thumb = false;
  bool is_secure_entry = false;  // With TrustZone, the non-secure world may call it.
  uint32_t source = UINT32_MAX;  // Of a local symbol: its place in ElfFile::sources.
};

struct ElfRelocation {
  uint64_t address = 0;
  std::string symbol;   // Empty if it names none, or only a section.
  uint64_t target = 0;  // The address that it gives, if the file shows one.
};

// One that takes memory. In an object file each has an address of its own, as if it were linked.
struct ElfSection {
  std::string name;
  uint64_t address = 0;
  uint64_t size = 0;
  std::string bytes;  // Empty if it is filled with zeros.
  bool is_code = false;
  bool lists_initialisers = false;
  bool is_writable = false;
};

// From here on a section holds data, or instructions of one kind.
struct Mapping {
  enum class Kind { Code, Thumb, Data };
  uint64_t address;
  Kind kind;
  uint32_t source = UINT32_MAX;  // As in ElfSymbol. Each input section with code starts with a Mapping.
};

struct Machine {
  uint16_t number = 0;  // e_machine
  size_t word_size = 8;
  bool has_big_endian_data = false;
  bool has_big_endian_code = false;
  // In a file that is loaded anywhere, a number is no address. Some kinds of relocation do add to a word.
  bool has_addresses_in_code = true;
  bool has_addresses_in_words = true;
  bool is_cortex_m = false;
  bool is_armv8m = false;  // It may have TrustZone and Helium.
};

struct ElfFile {
  enum class Kind { Object, Executable, Library };
  std::string name;  // For a member, archive(member).
  Kind kind = Kind::Object;
  Machine machine;
  bool in_archive = false;
  bool has_lto_code = false;
  bool is_from_gold = false;  // That linker keeps only one symbol of the static functions that it folds.
  std::vector<Unit> units;
  std::optional<LinkTimeCode> link_time_code;  // None unless an -flto link had the plugin.
  Table<SymbolId, ElfSymbol> symbols;          // Empty once stripped.
  Table<SymbolId, ElfSymbol> dynamic_symbols;
  std::vector<std::string> sources;  // The names of what was linked, in order. Some may be missing.
  Table<SectionId, ElfSection> sections;
  std::vector<ElfRelocation> relocations;  // By address.
  std::vector<Mapping> mappings;           // By address.
  std::vector<uint64_t> entry_points;      // From the linker's ENTRY, -e, -init and -fini.
  std::string soname;
  std::vector<std::string> needed;  // Shared libraries, in the order in which they are searched.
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
std::vector<ElfFile> decode_elf(std::string bytes, const std::string& path);

}  // namespace aliasfi
