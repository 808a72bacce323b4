#include "binary/machine/vector_table.h"

#include <elf.h>

namespace aliasfi {
namespace {

constexpr size_t kMostSlots = 512;

bool is_handler(const Image& image, uint64_t word) {
  return word % 2 == 1 && image.is_code(word - 1) && image.symbol_at(word - 1);
}

}  // namespace

std::map<size_t, uint64_t> read_vector_table(const Image& image, uint64_t start) {
  const Piece& table = image.pieces[image.pieces.at(start)];
  const ElfSymbol* symbol = image.symbol_at(start);
  const uint64_t declared = symbol ? symbol->size / 4 : 0;
  const ElfSection& section = image.file.sections[table.section];
  const bool fills_section = table.limit == section.address + section.size;
  std::map<size_t, uint64_t> slots;
  // The devices' slots may follow the processor's as an array of their own.
  for (size_t slot = kResetSlot; slot < kMostSlots; ++slot) {
    const uint64_t address = start + 4 * slot;
    const std::optional<uint64_t> word = image.initial_word(address, 4);
    if (!word || (address >= table.limit && image.is_code(address) && image.symbol_at(address))) break;
    // Inside the table, a handler needs no symbol, and a vendor may put a checksum or a filler between them.
    const bool is_inside =
        slot < std::max<uint64_t>(kSystemSlots, declared) || (fills_section && address < table.limit);
    if (is_handler(image, *word) || (is_inside && *word % 2 == 1 && image.is_code(*word - 1) &&
                                     image.pieces.at(*word) != image.pieces.at(start)))
      slots.emplace(slot, *word - 1);
    else if (*word != 0 && !is_inside)
      break;
    if (slot + 1 == declared && declared < kSystemSlots) break;
  }
  return slots;
}

// It starts with a stack pointer and the reset handler. That is the linker's entry, or else the table starts
// a section.
std::optional<uint64_t> find_vector_table(const Image& image) {
  if (!image.is(EM_ARM)) return {};
  std::optional<uint64_t> best;
  for (PieceId id : image.pieces.ids()) {
    const Piece& piece = image.pieces[id];
    const uint64_t stack = image.initial_word(piece.first, 4).value_or(1);
    const uint64_t reset = image.initial_word(piece.first + 4, 4).value_or(0);
    if (piece.first % kTableAlignment != 0 || stack % 4 != 0 || !is_handler(image, reset)) continue;
    if (reset == (image.file.entry_points.front() | 1)) return piece.first;
    if (!best && stack != 0 && piece.first == image.file.sections[piece.section].address) best = piece.first;
  }
  return best;
}

}  // namespace aliasfi
