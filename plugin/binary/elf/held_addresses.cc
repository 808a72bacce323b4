#include "binary/elf/held_addresses.h"

namespace aliasfi {

std::vector<World::HeldAddress> find_held_addresses(const Ownership& owners) {
  const ElfFile& file = owners.file;
  const auto name_of = [&](SymbolId id) {
    const Ownership::Definer& definer = owners.definers(id).front();
    return file.units[definer.unit].program.text(definer.object->symbol);
  };
  std::vector<World::HeldAddress> found;
  for (SymbolId id : file.symbols.ids()) {
    const ElfSymbol& holder = file.symbols[id];
    if (holder.function || !holder.section || owners.definers(id).empty()) continue;
    for (uint64_t offset = 0; offset < holder.size; offset += file.machine.word_size) {
      const std::optional<uint64_t> word =
          number_at(file.sections[holder.section], holder.address + offset, file.machine.word_size,
                    file.machine.has_big_endian_data);
      if (!word) break;
      const PieceId piece = *word == 0 ? PieceId() : owners.pieces.at(*word);
      if (!piece) continue;
      for (SymbolId symbol : owners.pieces[piece].symbols) {
        const ElfSymbol& target = file.symbols[symbol];
        const uint64_t inside = *word - target.address - target.is_thumb;
        if (!owners.definers(symbol).empty() && (target.function ? inside == 0 : inside < target.size))
          found.push_back(
              {name_of(id), static_cast<int64_t>(offset), name_of(symbol), static_cast<int64_t>(inside)});
      }
    }
  }
  return found;
}

}  // namespace aliasfi
