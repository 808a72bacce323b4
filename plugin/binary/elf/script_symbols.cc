#include "binary/elf/script_symbols.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/scalars.h"

namespace aliasfi {
namespace {

constexpr uint64_t kWidestPadding = 32;
constexpr uint64_t kVectorAlignment = 128;

bool has_name_part(const std::string& symbol, std::initializer_list<std::string_view> parts) {
  std::string lower = symbol;
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return any_of(split(lower, '_'), [&](const std::string& part) { return contains(parts, part); });
}
bool names_start(const std::string& symbol) { return has_name_part(symbol, {"start", "begin"}); }
bool names_end(const std::string& symbol) {
  return has_name_part(symbol, {"end", "stop", "limit"}) && !names_start(symbol);
}

// A *marker* is a symbol without a size. An *entry* is a variable of a unit that was put in a named section.
class ScriptSymbols {
 public:
  ScriptSymbols(const Ownership& owners, const std::set<uint64_t>& foreign, World& world)
      : owners_(owners), file_(owners.file), pieces_(owners.pieces), foreign_(foreign), world_(world) {
    for (const ElfSymbol& symbol : file_.symbols)
      if (symbol.defined && symbol.size == 0 && !symbol.function) markers_.emplace(symbol.address, &symbol);
  }

  void run() {
    HashMap<std::string, std::vector<const ElfSymbol*>> by_name;
    for (const auto& [address, marker] : markers_) by_name[marker->name].push_back(marker);
    std::set<std::string> unexplained;
    for (const Unit& unit : file_.units) {
      for (const Object& object : unit.program.objects) {
        const std::string& symbol = unit.program.text(object.symbol);
        const auto found = by_name.find(symbol);
        if (object.kind != ObjectKind::Global || found == by_name.end() ||
            (object.definition != Definition::None && object.section == kEmptyString))
          continue;
        const ElfSymbol& marker = *found->second.front();
        if (found->second.size() == 1 && starts_heap(marker))
          world_.heap_starts.insert(symbol);
        else if (found->second.size() == 1 && starts_vector_table(marker) &&
                 !add_table(marker, element_of(unit.program, object)))
          world_.vector_tables.insert(symbol);
        else if (found->second.size() != 1 || !add_table(marker, element_of(unit.program, object)))
          unexplained.insert(symbol);
      }
    }
    for (SymbolId id : file_.symbols.ids())
      if (const ElfSymbol& variable = file_.symbols[id];
          variable.size != 0 && !owners_.definers(id).empty() && starts_vector_table(variable))
        world_.vector_tables.insert(variable.name);
    // Units may declare one symbol in several ways.
    for (const std::string& symbol : unexplained) world_.tables.erase(symbol);
  }

 private:
  // The identity of the records or pointers that a variable consists of. 0 for numbers.
  static int64_t element_of(const Program& program, const Object& object) {
    const TypeId element = object.type ? without_arrays(program, object.type) : TypeId();
    return element && program.types[element].kind != TypeKind::Scalar ? program.types[element].identity : 0;
  }

  bool is_used_by_others(uint64_t first, uint64_t limit) const {
    const auto found = foreign_.lower_bound(first);
    return found != foreign_.end() && *found < limit;
  }

  bool has_variable(const Piece& piece) const {
    return any_of(piece.symbols, [&](SymbolId id) { return file_.symbols[id].size != 0; });
  }

  bool is_blank(const Piece& piece) const {
    const ElfSection& section = file_.sections[piece.section];
    return !has_variable(piece) && section.bytes.find_first_not_of('\0', piece.first - section.address) >=
                                       piece.limit - section.address;
  }

  // Other memory that a script sets aside may be a device's, or be filled by a boot loader or another core.
  bool starts_heap(const ElfSymbol& marker) const {
    const PieceId here = pieces_.at(marker.address);
    if ((here && !is_blank(pieces_[here])) || is_used_by_others(marker.address, marker.address + 1))
      return false;
    if (here) {
      const ElfSection& section = file_.sections[pieces_[here].section];
      return section.is_writable && section.bytes.empty() && section.name.find("heap") != std::string::npos;
    }
    // The initial values of .data follow the code, and only their marker shows them.
    return any_of(pieces_.ids(), [&](PieceId id) {
      const Piece& piece = pieces_[id];
      return marker.address - piece.limit < kWidestPadding && file_.sections[piece.section].is_writable &&
             !piece.is_code && has_variable(piece) &&
             !has_name_part(marker.name, {"load", "lma", "flash", "rom", "sidata", "etext"});
    });
  }

  struct Run {
    World::Table table;
    uint64_t first;
    uint64_t limit;
  };

  // Adds the piece if it is padding, or an entry with such elements.
  bool take(PieceId id, int64_t element, Run& run) const {
    if (!id) return false;
    const Piece& piece = pieces_[id];
    if (is_blank(piece)) return piece.limit - piece.first < kWidestPadding;
    std::set<std::pair<std::string, std::string>> entries;
    for (SymbolId symbol : piece.symbols) {
      if (file_.symbols[symbol].size == 0) continue;
      if (owners_.definers(symbol).empty()) return false;
      for (const auto& [unit, object] : owners_.definers(symbol)) {
        const Program& program = file_.units[unit].program;
        if (object->kind != ObjectKind::Global || object->section == kEmptyString ||
            element_of(program, *object) != element)
          return false;
        entries.emplace(program.text(object->symbol), program.text(object->section));
      }
    }
    run.table.entries.insert(entries.begin(), entries.end());
    return !entries.empty();
  }

  // Whether another marker that is `wanted` lies there, or beside it in the padding.
  template <class Wanted>
  bool has_marker(uint64_t first, uint64_t last, const ElfSymbol& other_than, Wanted wanted) const {
    return std::any_of(markers_.lower_bound(first), markers_.upper_bound(last), [&](const auto& marker) {
      return marker.second != &other_than && wanted(marker.second->name);
    });
  }

  // The entries must reach to a marker that can close the table. Otherwise it goes on with foreign ones.
  bool extend_forward(const ElfSymbol& marker, int64_t element, Run& run) const {
    uint64_t after_entries = run.limit;
    for (PieceId id = pieces_.at(run.limit); take(id, element, run); id = pieces_.at(run.limit)) {
      run.limit = pieces_[id].limit;
      if (!is_blank(pieces_[id])) after_entries = run.limit;
    }
    // A table that looks empty may have only foreign entries, and begin where another one ends.
    const bool may_be_foreign = after_entries == marker.address && is_foreign_data(run.limit);
    return has_marker(after_entries, run.limit, marker, [&](const std::string& name) {
      return may_be_foreign                    ? is_partner(marker.name, name)
             : after_entries == marker.address ? names_end(name)
                                               : !names_start(name);
    });
  }

  bool is_foreign_data(uint64_t address) const {
    const PieceId piece = pieces_.at(address);
    return piece && (!owners_.is_ours(piece) || is_blank(pieces_[piece]));
  }

  bool extend_backward(const ElfSymbol& marker, int64_t element, Run& run) const {
    uint64_t before_entries = run.first;
    for (PieceId id = pieces_.at(run.first - 1); take(id, element, run); id = pieces_.at(run.first - 1)) {
      run.first = pieces_[id].first;
      if (!is_blank(pieces_[id])) before_entries = run.first;
    }
    return has_marker(run.first, before_entries, marker, [&](const std::string& name) {
      return before_entries == marker.address ? is_partner(marker.name, name) : !names_end(name);
    });
  }

  // Whether the two are the bounds of one table, by their names.
  static bool is_partner(const std::string& one, const std::string& other) {
    const auto stem = [](const std::string& name) {
      std::vector<std::string> parts = split(name, '_');
      std::erase_if(parts, [](const std::string& part) {
        return part.empty() || names_start(part) || names_end(part);
      });
      return parts;
    };
    return stem(one) == stem(other);
  }

  // The processor reads such a table by itself.
  bool may_be_vector_table(const Run& run) const {
    const PieceId piece = pieces_.at(run.first);
    if (!piece || run.first % kVectorAlignment != 0) return false;
    const ElfSection& section = file_.sections[pieces_[piece].section];
    const auto is_code = [&](uint64_t address) {
      const PieceId target =
          pieces_.at(number_at(section, address, 4, file_.machine.has_big_endian_data).value_or(0));
      return target && pieces_[target].is_code;
    };
    return !is_code(run.first) && is_code(run.first + 4);
  }

  // A table of the program's own records may start in the same way, but not with the reset handler, and not
  // in front of all the code.
  bool starts_vector_table(const ElfSymbol& symbol) const {
    const PieceId piece = pieces_.at(symbol.address);
    if (!file_.machine.is_cortex_m || !piece || !may_be_vector_table({{}, symbol.address, symbol.address}))
      return false;
    return piece == PieceId(0) ||
           number_at(file_.sections[pieces_[piece].section], symbol.address + 4, 4,
                     file_.machine.has_big_endian_data) == (file_.entry_points.front() | 1);
  }

  bool add_table(const ElfSymbol& marker, int64_t element) {
    Run run{{}, marker.address, marker.address};
    if (element == 0 || !(names_end(marker.name) ? extend_backward(marker, element, run)
                                                 : extend_forward(marker, element, run)))
      return false;
    // A name that tells neither may be that of an end too.
    if (!names_end(marker.name) && !names_start(marker.name)) extend_backward(marker, element, run);
    World::Table& table = world_.tables[marker.name];
    table.entries.merge(run.table.entries);
    table.is_private = !is_used_by_others(run.first, run.limit) && !may_be_vector_table(run);
    return true;
  }

  const Ownership& owners_;
  const ElfFile& file_;
  const Pieces& pieces_;
  const std::set<uint64_t>& foreign_;
  World& world_;
  std::multimap<uint64_t, const ElfSymbol*> markers_;
};

}  // namespace

void explain_script_symbols(const Ownership& owners, const std::set<uint64_t>& foreign, World& world) {
  ScriptSymbols(owners, foreign, world).run();
}

}  // namespace aliasfi
