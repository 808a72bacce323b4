// What the stack analysis keeps of the files, once their units have been linked into a Program.
#pragma once

#include "binary/elf/elf_file.h"
#include "program/link/link.h"

namespace aliasfi {

struct UnitCode {
  std::string name;
  bool is_recorded = false;  // Before section format 3, a unit does not say what GCC made of it.
  bool is_compiled_at_link_time =
      false;  // Then its file has the functions, and those of other units may be inlined.
  std::vector<CompiledFunction> functions;
  HashMap<std::string, ObjectId> objects;  // Its functions, by symbol.
};

struct Definer {
  size_t unit;
  ObjectId object;
};

struct CodeFile {
  ElfFile elf;
  size_t first_unit = 0;
  size_t unit_count = 0;
  Table<SymbolId, std::vector<Definer>> definers;  // None for a foreign symbol.
};

class CodeFiles {
 public:
  // The link takes the units out of the files, between these two.
  void before_link(std::vector<ElfFile>& elf_files);
  void after_link(std::vector<ElfFile> elf_files, const std::vector<UnitMap>& maps, const Program& program);

  // The word at this offset in a constant of the program.
  std::optional<uint64_t> constant_in(ObjectId object, int64_t offset) const;
  std::optional<uint64_t> address_of(ObjectId function) const;  // As a pointer holds it.

  std::vector<CodeFile> files;
  std::vector<UnitCode> units;
  HashSet<ObjectId> address_taken;          // By the units themselves.
  HashSet<ObjectId> address_taken_in_code;  // And not only by an initialiser.
};

}  // namespace aliasfi
