// The addresses that sets hold, and the cells that loads and stores meet in.
//
// A cell is the span of one object that some access touches. Cells may overlap: a store writes its own
// cell, and a load reads every written cell that overlaps its own. So an unknown offset blurs only the
// accesses that use it, and no declared type is needed.
#pragma once

#include "ir/program.h"
#include "sets/set_store.h"

namespace aliasfi {

using AddressId = Id<Address>;
using CellId = Id<struct Cell>;

// Memory outside the analysed code, and every object that has escaped.
constexpr AddressId kExternal(0);
// Comes with kExternal in a set that was so long that its escaped members are no longer listed.
constexpr AddressId kElided(1);

constexpr bool is_external(AddressId address) { return address <= kElided; }

struct Cell {
  ObjectId object;
  Span span;
  auto operator<=>(const Cell&) const = default;
  size_t hash() const { return mix(span.hash(), object.index); }
};

class Memory {
 public:
  Memory(const Program& program, SetStore& sets);

  const Address& operator[](AddressId id) const { return addresses_[id]; }
  const Cell& operator[](CellId id) const { return cells_[id]; }
  uint32_t address_count() const { return addresses_.count(); }

  AddressId address(const Address& address);
  AddressId address(ConstantId constant) const { return constants_[constant]; }
  AddressId anywhere_in(ObjectId object) { return address({object, Offsets::anywhere()}); }
  const std::vector<AddressId>& addresses_of(ObjectId object) const { return objects_[object].addresses; }

  AddressId shift(AddressId from, const Offsets& by, bool member);
  Set shift(Set from, const Statement& statement);
  Set objects_in(Set addresses);  // As a set of ObjectIds.
  Set functions_in(Set addresses) { return sets_.intersect(addresses, functions_); }

  // None if no byte of the object is touched, or the object holds no data.
  CellId cell(AddressId pointer, const Span& span);
  CellId cell(AddressId pointer, SpanId span);
  Set cells_at(Set pointers, SpanId span);
  const std::vector<CellId>& cells_of(ObjectId object) const { return objects_[object].cells; }
  // Includes the cell itself. Creating cells moves the list.
  const std::vector<CellId>& overlapping(CellId cell) const { return overlapping_[cell]; }

 private:
  struct PerObject {
    std::vector<AddressId> addresses;
    std::vector<CellId> cells;
    std::vector<CellId> long_cells;
    uint32_t computed_addresses = 0;
  };

  Address normalised(Address address) const;
  CellId intern(const Cell& cell);
  void link_overlaps(CellId cell);

  const Program& program_;
  SetStore& sets_;
  Table<AddressId, Address> addresses_;
  HashMap<Address, AddressId> address_ids_;
  Table<ConstantId, AddressId> constants_;
  Table<CellId, Cell> cells_;
  HashMap<Cell, CellId> cell_ids_;
  Table<CellId, std::vector<CellId>> overlapping_;
  HashMap<uint64_t, std::vector<CellId>> short_cells_;  // By object and bucket.
  Table<ObjectId, PerObject> objects_;
  Set functions_;
  HashMap<uint64_t, Set> shifted_;
  HashMap<uint64_t, Set> objects_in_;
  HashMap<uint64_t, Set> cells_at_;
};

}  // namespace aliasfi
