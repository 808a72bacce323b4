// What the foreign part of a file refers to, and so may use: nothing else of the program is open to it.
#pragma once

#include <set>

#include "binary/elf/ownership.h"

namespace aliasfi {

class ForeignUses {
 public:
  explicit ForeignUses(Ownership& owners);

  // Symbols of the units, and those that the file does not define.
  std::set<std::string> functions;
  std::set<std::string> statics;  // Some of those.
  std::set<std::string> variables;
  std::set<std::string> sections;  // Those in which it has entries.
  std::set<uint64_t> addresses;    // All that it refers to in firmware.

  // The units' functions that a call of this foreign one may come to, without passing through another of
  // them.
  std::vector<std::string> called_back_from(PieceId function);

 private:
  struct Visit {
    uint64_t from = UINT64_MAX;  // How much of the piece has been read.
    std::vector<PieceId> next;
    std::vector<std::string> functions;
    bool branches_indirectly = false;
  };

  void add_roots();
  std::vector<uint64_t> unnamed_data_of_units();
  bool is_stub(const Piece& piece) const;
  bool holds_numbers(const Piece& piece) const;
  void reach(PieceId piece, uint64_t from) { pending_.emplace_back(piece, from); }
  void read(PieceId piece, uint64_t first, uint64_t limit);
  void note(PieceId from, const Reference& reference);
  void pass_through_table(PieceId from, const Reference& entry);
  void find_pointed_to();

  Ownership& owners_;
  const ElfFile& file_;
  Pieces& pieces_;
  bool is_bare_metal_;
  Table<PieceId, Visit> visits_;
  std::vector<std::pair<PieceId, uint64_t>> pending_;
  std::vector<std::pair<PieceId, PieceId>> addresses_taken_;  // By a piece, of foreign code.
  std::optional<std::vector<PieceId>> pointed_to_;
};

}  // namespace aliasfi
