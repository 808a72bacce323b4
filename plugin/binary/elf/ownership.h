// Which pieces of a file the stored units describe. All the others are *foreign*: built without the plugin,
// or added by the linker.
#pragma once

#include "binary/elf/pieces.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {

// An optimised copy, such as f.part.0, belongs to f.
std::string original_name(const std::string& symbol);

class Ownership {
 public:
  struct Definer {
    size_t unit;
    const Object* object;
  };

  explicit Ownership(const ElfFile& elf);

  const ElfFile& file;
  Pieces pieces;

  // The definitions that a symbol of the file stands for. None for a foreign one.
  const std::vector<Definer>& definers(SymbolId symbol) const { return definers_[symbol]; }
  bool is_ours(PieceId piece) const { return is_ours_[piece]; }
  // The start-up code, the C library's functions that have models, and what the compiler or the linker adds.
  bool is_toolchains(const std::string& symbol) const;
  // Whether there is other foreign code than that.
  bool has_foreign_code() const { return !foreign_functions_.empty(); }
  // The object files and libraries that it comes from, as far as the file tells.
  std::vector<std::string> foreign_origins() const;
  World::Foreign kind_of_foreign_code() const;

  // Whether a definition in a foreign object may have beaten the weak or common one of a unit.
  bool is_overridden(const std::string& symbol) const { return overridden_.contains(symbol); }
  // Whether the file's symbols show that the definition was left out.
  bool lacks(size_t unit, const Object& object) const;
  const ElfSymbol* global_symbol(const std::string& name) const;
  bool is_link_time_unit(size_t unit) const { return file.units[unit].is_compiled_at_link_time; }
  // Whether GCC made the symbol in an -flto link, as far as the file tells.
  bool is_made_at_link_time(const ElfSymbol& symbol) const;

 private:
  // The definitions of one name, in the order of their units.
  struct Namesakes {
    std::vector<Definer> all;
    std::vector<Definer> without_source;  // The symbol table does not show which source is their unit's.
  };

  void match_sources();
  void match_sources_by_code(const std::vector<size_t>& units, const std::vector<size_t>& sources);
  std::optional<size_t> source_at(const ElfSymbol& symbol) const;
  std::vector<Definer> candidates_for(const ElfSymbol& symbol, const Namesakes& namesakes) const;
  void match_symbol(SymbolId id, const Namesakes& namesakes);
  void match_merged_initialiser(SymbolId id);
  bool may_be_foreign_static(const ElfSymbol& symbol, size_t unit, size_t definitions) const;
  void find_overridden();
  bool may_follow_foreign_code(size_t unit) const;
  bool is_foreign_source(size_t source) const;

  Table<SymbolId, std::vector<Definer>> definers_;
  Table<PieceId, bool> is_ours_;
  std::vector<std::optional<size_t>> units_of_sources_;
  std::vector<std::optional<size_t>> sources_of_units_;
  HashMap<std::string, SymbolId> globals_;
  HashMap<std::string, size_t> local_counts_;  // Of functions, by name.
  HashSet<const void*> present_;               // The Objects that have a symbol.
  HashSet<std::string> overridden_;
  std::vector<std::string> foreign_functions_;
  HashSet<std::string> link_time_symbols_;
  HashSet<std::string> link_time_sources_;  // Base names.
  bool has_main_ = false;
};

}  // namespace aliasfi
