#include "binary/elf/pieces.h"

#include <elf.h>

#include "base/support/algorithm.h"

namespace aliasfi {
namespace {

// `table[i - 1]` is compiled to the address of `table - 1`, with an index.
constexpr uint64_t kFarthestBeforeAnArray = 256;

}  // namespace

Pieces::Pieces(const ElfFile& file) : file_(file), disassembler_(file) {
  Table<SectionId, std::vector<SymbolId>> symbols(file.sections.size());
  for (SymbolId id : file.symbols.ids())
    if (const SectionId section = file.symbols[id].section) symbols[section].push_back(id);
  for (SectionId id : file.sections.ids()) cut(id, std::move(symbols[id]));
  std::ranges::stable_sort(pieces_, {}, &Piece::first);
  for (PieceId id : pieces_.ids()) {
    if (!pieces_[id].is_code || pieces_[id].symbols.empty()) continue;
    code_starts_.emplace(pieces_[id].first, id);
    lowest_code_ = std::min(lowest_code_, pieces_[id].first);
    highest_code_ = pieces_[id].first;
  }
}

// A symbol with a size takes that much, with any labels inside it. One without goes on to the next.
void Pieces::cut(SectionId id, std::vector<SymbolId> symbols) {
  const ElfSection& section = file_.sections[id];
  const uint64_t end = section.address + section.size;
  std::ranges::stable_sort(symbols, {}, [&](SymbolId symbol) { return file_.symbols[symbol].address; });
  std::erase_if(symbols, [&](SymbolId symbol) {
    return file_.symbols[symbol].address - section.address >= section.size;
  });
  auto next = symbols.begin();
  for (uint64_t first = section.address; first < end;) {
    Piece piece{id, first, first, {}, section.is_code};
    bool has_function = false;
    for (; next != symbols.end() &&
           (file_.symbols[*next].address == first || file_.symbols[*next].address < piece.limit);
         ++next) {
      const ElfSymbol& symbol = file_.symbols[*next];
      piece.symbols.push_back(*next);
      piece.limit = std::max(piece.limit, symbol.address + std::min(symbol.size, end - symbol.address));
      has_function |= symbol.function;
    }
    if (piece.limit == first) piece.limit = next == symbols.end() ? end : file_.symbols[*next].address;
    // Firmware keeps its constants among the code.
    if (const auto mapping = std::ranges::upper_bound(file_.mappings, first, {}, &Mapping::address);
        !has_function && mapping != file_.mappings.begin() && mapping[-1].kind == Mapping::Kind::Data)
      piece.is_code = false;
    first = piece.limit;
    pieces_.add(std::move(piece));
  }
}

PieceId Pieces::at(uint64_t address) const {
  const auto after = std::ranges::upper_bound(pieces_, address, {}, &Piece::first);
  return after == pieces_.begin() || address >= after[-1].limit ? PieceId()
                                                                : PieceId(after - 1 - pieces_.begin());
}

// A table may give each function as its distance from the entry, or from the table's start. Many numbers are
// such a distance by chance, so the table ends at the first that is none.
void Pieces::read_distances(const ElfSection& section, uint64_t first, uint64_t limit,
                            Findings& found) const {
  for (uint64_t offset = 0; offset + 4 <= limit - first; offset += 4) {
    const auto distance = static_cast<int32_t>(
        number_at(section, first + offset, 4, file_.machine.has_big_endian_data).value_or(0));
    if (distance == 0) continue;
    bool is_entry = false;
    for (const uint64_t address : {first + distance, first + offset + distance}) {
      if (!code_starts_.contains(address & ~uint64_t{file_.machine.number == EM_ARM})) continue;
      found.mention(address, Mention::Kind::Guess);
      is_entry = true;
    }
    if (!is_entry) return;
  }
}

void Pieces::read_words(const ElfSection& section, uint64_t first, uint64_t limit, Findings& found) const {
  read_distances(section, first, limit, found);
  if (!file_.machine.has_addresses_in_words) return;
  // A packed record may hold an address at any offset, but only x86 programs commonly have those.
  const size_t size = file_.machine.word_size;
  const size_t step = file_.machine.number == EM_X86_64 ? 1 : 4;
  for (uint64_t offset = (step - first % step) % step; offset + size <= limit - first; offset += step)
    if (const auto word = number_at(section, first + offset, size, file_.machine.has_big_endian_data);
        word > 0)
      found.mention(*word, Mention::Kind::Address);
}

void Pieces::for_each_stretch(const Piece& piece, uint64_t first, uint64_t limit,
                              const std::function<void(const Code&, bool)>& visit) const {
  const ElfSection& section = file_.sections[piece.section];
  const bool starts_in_thumb = any_of(piece.symbols, [&](SymbolId id) { return file_.symbols[id].is_thumb; });
  auto next = std::ranges::upper_bound(file_.mappings, first, {}, &Mapping::address);
  Mapping::Kind kind = starts_in_thumb ? Mapping::Kind::Thumb
                       : piece.is_code ? Mapping::Kind::Code
                                       : Mapping::Kind::Data;
  if (next != file_.mappings.begin() && (next[-1].address == first || !starts_in_thumb)) kind = next[-1].kind;
  while (first < limit) {
    const uint64_t stop = next == file_.mappings.end() ? limit : std::min(limit, next->address);
    visit({section, first, stop, kind == Mapping::Kind::Thumb}, kind == Mapping::Kind::Data);
    first = stop;
    if (next != file_.mappings.end()) kind = next++->kind;
  }
}

void Pieces::read_code(const Piece& piece, uint64_t first, uint64_t limit, Findings& found) {
  for_each_stretch(piece, first, limit, [&](const Code& code, bool is_data) {
    // Without mapping symbols, a table in assembly looks like code. So does one in the linker's script.
    if (is_data || file_.mappings.empty() || piece.symbols.empty())
      read_words(code.section, code.first, code.limit, found);
    if (!is_data && can_read_code()) disassembler_.read(code, found);
  });
}

void Pieces::add(const Mention& mention, References& found) const {
  const PieceId target = at(mention.address);
  if (target) {
    const bool has_thumb_bit =
        file_.machine.number == EM_ARM && pieces_[target].is_code && mention.address % 2 == 1;
    found.all.push_back({target, mention.address - has_thumb_bit, {}, mention.kind, has_thumb_bit});
  } else if (mention.kind == Mention::Kind::Address) {
    found.outside.push_back(mention.address);
  }
  if (mention.kind != Mention::Kind::Indexed) return;
  for (auto next = std::ranges::upper_bound(pieces_, mention.address, {}, &Piece::first);
       next != pieces_.end() && next->first - mention.address <= kFarthestBeforeAnArray; ++next)
    if (!next->is_code)
      found.all.push_back({PieceId(next - pieces_.begin()), next->first, {}, Mention::Kind::Guess});
}

References Pieces::references_from(PieceId id, uint64_t first, uint64_t limit) {
  const Piece& piece = pieces_[id];
  const ElfSection& section = file_.sections[piece.section];
  References found;
  Findings findings;
  if (file_.kind != ElfFile::Kind::Object && !section.bytes.empty())
    section.is_code ? read_code(piece, first, limit, findings) : read_words(section, first, limit, findings);
  for (const Mention& mention : findings.finish(file_.machine.word_size)) add(mention, found);
  found.branches_indirectly = findings.branches_indirectly;
  for (auto relocation = std::ranges::lower_bound(file_.relocations, first, {}, &ElfRelocation::address);
       relocation != file_.relocations.end() && relocation->address < limit; ++relocation) {
    const Mention::Kind kind = piece.is_code ? Mention::Kind::Branch : Mention::Kind::Address;
    if (!relocation->symbol.empty())
      found.all.push_back({relocation->target == 0 ? PieceId() : at(relocation->target), relocation->target,
                           relocation->symbol, kind});
    else if (relocation->target != 0 && file_.kind != ElfFile::Kind::Object)
      add({relocation->target, Mention::Kind::Address}, found);
  }
  return found;
}

bool Pieces::may_refer_to(PieceId id, const std::function<bool(PieceId)>& wanted) {
  const Piece& piece = pieces_[id];
  const ElfSection& section = file_.sections[piece.section];
  if (file_.machine.number != EM_X86_64 || file_.kind == ElfFile::Kind::Object || !piece.is_code ||
      section.bytes.empty())
    return true;
  bool found = false;
  for_each_x86_candidate({section, piece.first, piece.limit, false}, [&](uint64_t address) {
    if (address < lowest_code_ || address > highest_code_ ||
        (address >= piece.first && address < piece.limit))
      return;
    const auto start = code_starts_.find(address);
    found = found || (start != code_starts_.end() && wanted(start->second));
  });
  return found;
}

}  // namespace aliasfi
