// The table of cells, and which of them overlap. memory.h says what a cell is.
#pragma once

#include "base/support/limits.h"
#include "program/ir/prepared.h"

namespace aliasfi {

using CellId = Id<struct Cell>;

struct Cell {
  ObjectId object;
  Span span;
  auto operator<=>(const Cell&) const = default;
  size_t hash() const { return mix(span.hash(), object.index); }
};

class Cells {
 public:
  Cells(const PreparedProgram& program, Limits& limits)
      : program_(program), limits_(limits), objects_(program.objects.size()) {}

  const Cell& operator[](CellId id) const { return cells_[id]; }
  uint32_t count() const { return cells_.count(); }
  const std::vector<CellId>& of(ObjectId object) const { return objects_[object].all; }
  const std::vector<CellId>& overlapping(CellId cell) const { return overlapping_[cell]; }

  Cell whole(ObjectId object, AccessTypeId type) const;
  // Gives the whole object instead if that has too many cells of the kind.
  CellId add(const Cell& cell);
  // For a cell that only names a place. It overlaps no other.
  CellId add_unlinked(const Cell& cell);
  bool is_unlinked(CellId cell) const { return cell.index < unlinked_.size() && unlinked_[cell.index]; }

 private:
  struct PerObject {
    std::vector<CellId> all;
    std::vector<CellId> typed;
    std::vector<CellId> untyped;
    std::vector<CellId> long_untyped;
    uint32_t raw_count = 0;
  };

  bool has_too_many(const Cell& cell);
  bool is_number_and_its_move(const Cell& number, const Cell& move) const;
  void link(CellId cell, const std::vector<CellId>& others);
  void link_overlaps(CellId cell);
  void link_typed(CellId cell);

  const PreparedProgram& program_;
  Limits& limits_;
  Table<CellId, Cell> cells_;
  HashMap<Cell, CellId> ids_;
  HashMap<Cell, CellId> unlinked_ids_;
  std::vector<bool> unlinked_;
  Table<CellId, std::vector<CellId>> overlapping_;
  HashMap<uint64_t, std::vector<CellId>> short_untyped_;  // By object and bucket.
  HashMap<uint64_t, std::vector<CellId>> typed_;          // By object and type.
  Table<ObjectId, PerObject> objects_;
};

}  // namespace aliasfi
