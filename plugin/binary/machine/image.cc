#include "binary/machine/image.h"

#include <elf.h>

#include "base/support/algorithm.h"
#include "binary/machine/decoders.h"

namespace aliasfi {

int64_t Image::call_bytes() const { return is(EM_X86_64) ? 8 : 0; }

uint64_t Image::without_thumb_bit(uint64_t address) const { return address & ~uint64_t{is(EM_ARM)}; }

const Listing& Image::listing(PieceId id) {
  std::unique_ptr<Listing>& listing = listings_[id];
  if (listing) return *listing;
  listing = std::make_unique<Listing>();
  const Piece& piece = pieces[id];
  if (piece.is_code && !file.sections[piece.section].bytes.empty())
    pieces.for_each_stretch(piece, piece.first, piece.limit, [&](const Code& code, bool is_data) {
      if (!is_data) decode(disassembler_, file.machine, code, *listing);
    });
  return *listing;
}

const ElfSection* Image::section_at(uint64_t address) const {
  const PieceId piece = pieces.at(address);
  return piece ? &file.sections[pieces[piece].section] : nullptr;
}

bool Image::is_code(uint64_t address) const {
  const PieceId piece = pieces.at(address);
  return piece && pieces[piece].is_code;
}

bool Image::is_overlaid(uint64_t address) const {
  return std::ranges::count_if(file.sections, [&](const ElfSection& section) {
           return section.is_code && address - section.address < section.size;
         }) > 1;
}

const ElfSymbol* Image::symbol_at(uint64_t address) const {
  const PieceId piece = pieces.at(address);
  if (!piece) return nullptr;
  // Of a function's names, a weak one is mostly a stand-in, and one with underscores the library's own.
  const auto rank = [](const ElfSymbol& symbol) {
    return std::tuple(!symbol.function, symbol.name.find_first_not_of('_'), symbol.weak, symbol.local);
  };
  const ElfSymbol* best = nullptr;
  for (SymbolId id : pieces[piece].symbols)
    if (const ElfSymbol& symbol = file.symbols[id];
        symbol.address == address && (!best || rank(symbol) < rank(*best)))
      best = &symbol;
  return best;
}

bool Image::starts_function(uint64_t address) const {
  const ElfSymbol* symbol = symbol_at(address);
  return symbol && (symbol->function || (!symbol->local && is_code(address))) && !is_cold(pieces.at(address));
}

// GCC moves the unlikely blocks of f to f.cold. They run in f's frame.
bool Image::is_cold(PieceId piece) const {
  return any_of(pieces[piece].symbols, [&](SymbolId id) {
    const std::string& name = file.symbols[id].name;
    return name.ends_with(".cold") || name.find(".cold.") != std::string::npos;
  });
}

std::optional<uint64_t> Image::initial_word(uint64_t address, size_t size) const {
  if (const ElfRelocation* relocation = relocation_at(address); relocation && relocation->target != 0)
    return relocation->target;
  const ElfSection* section = section_at(address);
  return section ? number_at(*section, address, size, file.machine.has_big_endian_data) : std::nullopt;
}

const ElfRelocation* Image::relocation_at(uint64_t address) const {
  const auto found = std::ranges::lower_bound(file.relocations, address, {}, &ElfRelocation::address);
  return found != file.relocations.end() && found->address == address ? &*found : nullptr;
}

bool Image::is_constant(uint64_t address) const {
  const ElfSection* section = section_at(address);
  return section && (!section->is_writable || section->name.starts_with(".got") ||
                     section->name.starts_with(".igot") || pieces[pieces.at(address)].is_code);
}

}  // namespace aliasfi
