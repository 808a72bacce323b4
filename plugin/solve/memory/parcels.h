// How a copy keeps types.
//
// A load that only moves bytes does not give the addresses in a typed cell. It gives a *parcel*, which stands
// for all that the cell ever holds. Parcels travel through registers, raw cells and numbers like addresses,
// so memcpy, byte loops and queues need no rule of their own. A load of a pointer opens the parcels whose
// types it meets. It also opens those of a compatible scalar type, if the two can be the ends of a copy.
#pragma once

#include "rewrite/typing/type_rules.h"
#include "solve/memory/memory.h"

namespace aliasfi {

class Parcels {
 public:
  Parcels(const PreparedProgram& program, SetStore& sets, Memory& memory)
      : program_(program), sets_(sets), memory_(memory) {}

  Set of(CellId cell);
  // Whether a cell without a type is one in which a library keeps its own pointers. No private field gets
  // those.
  bool is_librarys(const Cell& cell) const;
  // A set's addresses, and its parcels.
  std::pair<Set, Set> split(Set values) const { return sets_.split(values, kFirst); }
  // Those that a load of `reader` opens.
  Set opened_by(const Cell& reader, Set parcels);

  template <class Visit>
  void for_each_cell(Set parcels, Visit visit) const {
    sets_.for_each<AddressId>(parcels, [&](AddressId parcel) { visit(cells_[parcel.index - kFirst]); });
  }

 private:
  static constexpr uint32_t kFirst = 1U << 30;  // Beyond the addresses.
  static constexpr uint32_t kRun = 64;  // Parcels of one type are numbered in runs, so sets stay dense.

  struct OfType {
    uint32_t next = 0;
    Set all;
    Set opened;  // By a load of the type, but for those of `unseen`.
    std::vector<AccessTypeId> unseen;
    HashSet<AccessTypeId> is_unseen;
  };
  // The parcels that can be copied to one kind of target.
  struct ByScalar {
    Set all;
    Set of_any_pointer;

    HashMap<uint64_t, Set> by_identity;
  };

  bool may_be_any_pointer(AccessTypeId type, Copied how) const;
  Set copied_with_records() const;
  void sort_by_scalar(const Cell& cell, Set parcel);

  const PreparedProgram& program_;
  SetStore& sets_;
  Memory& memory_;
  std::vector<CellId> cells_;
  Table<CellId, Set> parcels_;
  Table<AccessTypeId, OfType> types_;
  std::array<ByScalar, 3> copied_to_;  // By Copied.
};

}  // namespace aliasfi
