#include "binary/machine/ifunc.h"

#include "base/support/algorithm.h"

namespace aliasfi {

bool is_ifunc(const Image& image, uint64_t address) {
  return any_of(image.pieces[image.pieces.at(address)].symbols, [&](SymbolId id) {
    return image.file.symbols[id].is_ifunc && image.file.symbols[id].address == address;
  });
}

std::vector<uint64_t> choices_of(Image& image, uint64_t resolver) {
  std::vector<uint64_t> choices;
  HashSet<PieceId> seen;
  for (std::vector<PieceId> pending = {image.pieces.at(resolver)}; !pending.empty();) {
    const PieceId piece = take_last(pending);
    if (!seen.insert(piece).second) continue;
    for (const Reference& reference : image.pieces.references_from(piece).all) {
      if (!reference.piece) continue;
      const Piece& target = image.pieces[reference.piece];
      const bool is_in_offset_table = image.file.sections[target.section].name.starts_with(".got");
      const uint64_t address = image.without_thumb_bit(
          is_in_offset_table ? image.initial_word(reference.address, image.file.machine.word_size).value_or(0)
                             : reference.address);
      if (reference.kind != Mention::Kind::Branch && image.starts_function(address) &&
          (reference.kind != Mention::Kind::Guess || image.symbol_at(address)->local))
        choices.push_back(address);
      else if (image.pieces[piece].is_code && !is_in_offset_table && !target.symbols.empty() &&
               reference.kind != Mention::Kind::Guess)
        pending.push_back(reference.piece);
    }
  }
  sort_unique(choices);
  return choices;
}

}  // namespace aliasfi
