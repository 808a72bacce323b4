// A linked file as the processor sees it: its instructions, and the words that never change.
#pragma once

#include <memory>

#include "binary/elf/pieces.h"
#include "binary/machine/instruction.h"

namespace aliasfi {

class Image {
 public:
  explicit Image(const ElfFile& elf) : file(elf), pieces(elf), disassembler_(elf) {}

  const ElfFile& file;
  Pieces pieces;

  bool is(uint16_t machine) const { return file.machine.number == machine; }
  // What a call instruction itself puts on the stack.
  int64_t call_bytes() const;
  uint64_t without_thumb_bit(uint64_t address) const;

  const Listing& listing(PieceId piece);  // Valid until `drop_listings`.
  void drop_listings() { listings_.clear(); }

  const ElfSection* section_at(uint64_t address) const;
  bool is_code(uint64_t address) const;
  bool is_overlaid(uint64_t address) const;  // Several sections of code have it.
  // The best name for the address, if a symbol starts there.
  const ElfSymbol* symbol_at(uint64_t address) const;
  bool starts_function(uint64_t address) const;
  bool is_cold(PieceId piece) const;

  // As the file has it, with the loader's relocation if that gives an address in the file.
  std::optional<uint64_t> initial_word(uint64_t address, size_t size) const;
  const ElfRelocation* relocation_at(uint64_t address) const;
  bool is_constant(uint64_t address) const;

 private:
  Disassembler disassembler_;
  HashMap<PieceId, std::unique_ptr<Listing>> listings_;
};

}  // namespace aliasfi
