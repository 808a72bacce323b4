// A file's memory, cut into *pieces* at its symbols, and what each piece refers to: by its relocations in an
// object file, and by its instructions and words in a linked one.
#pragma once

#include <functional>

#include "binary/elf/instructions.h"

namespace aliasfi {

using PieceId = Id<struct Piece>;

struct Piece {
  SectionId section;
  uint64_t first = 0;
  uint64_t limit = 0;
  std::vector<SymbolId> symbols;  // None for what lies between them.
  bool is_code = false;
};

struct Reference {
  PieceId piece;  // None for a symbol that the file does not define.
  uint64_t address = 0;
  std::string_view symbol;  // If a relocation names it.
  Mention::Kind kind = Mention::Kind::Address;
  bool has_thumb_bit = false;  // `address` is without it.
};

struct References {
  std::vector<Reference> all;
  std::vector<uint64_t> outside;  // Addresses that lie in no piece.
  bool branches_indirectly = false;
};

class Pieces {
 public:
  explicit Pieces(const ElfFile& file);

  const Piece& operator[](PieceId id) const { return pieces_[id]; }
  IdRange<PieceId> ids() const { return pieces_.ids(); }
  PieceId at(uint64_t address) const;
  PieceId of(const ElfSymbol& symbol) const { return symbol.section ? at(symbol.address) : PieceId(); }

  // Without that, only words and relocations are seen.
  bool can_read_code() const {
    return file_.kind == ElfFile::Kind::Object || Disassembler::knows(file_.machine);
  }
  References references_from(PieceId id) { return references_from(id, pieces_[id].first, pieces_[id].limit); }
  References references_from(PieceId id, uint64_t first, uint64_t limit);

  // Visits the parts of a piece in a section with code, each with whether it is data.
  void for_each_stretch(const Piece& piece, uint64_t first, uint64_t limit,
                        const std::function<void(const Code&, bool)>& visit) const;

  // A quick test, which may err towards yes: whether the piece refers to the start of one that is `wanted`.
  bool may_refer_to(PieceId id, const std::function<bool(PieceId)>& wanted);

 private:
  void cut(SectionId id, std::vector<SymbolId> symbols);
  void read_distances(const ElfSection& section, uint64_t first, uint64_t limit, Findings& found) const;
  void read_words(const ElfSection& section, uint64_t first, uint64_t limit, Findings& found) const;
  void read_code(const Piece& piece, uint64_t first, uint64_t limit, Findings& found);
  void add(const Mention& mention, References& found) const;

  const ElfFile& file_;
  Disassembler disassembler_;
  Table<PieceId, Piece> pieces_;  // By address.
  HashMap<uint64_t, PieceId> code_starts_;
  uint64_t lowest_code_ = UINT64_MAX;
  uint64_t highest_code_ = 0;
};

}  // namespace aliasfi
