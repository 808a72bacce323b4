// The addresses that sets hold, and the cells that loads and stores meet in.
//
// A cell is the span of one object that some access touches. Cells may overlap: a store writes its own
// cell, and a load reads every written cell that overlaps its own. So an unknown offset blurs only the
// accesses that use it. In the typed model a cell also has a type, and overlaps only the types that it meets.
//
// Where an allocator or a container has mixed up many blocks, each would get a cell for every field of every
// record, all with the same contents. So an object that can hold any type first loses its offsets (it is
// *blurred*), and once many records are accessed in it, it is *pooled*: all such objects share the cells of
// one. Sets still name each of them.
#pragma once

#include <optional>

#include "base/sets/set_store.h"
#include "program/ir/prepared.h"
#include "solve/memory/cells.h"

namespace aliasfi {

using AddressId = Id<Address>;

// Memory outside the analysed code, and every object that has escaped.
constexpr AddressId kExternal(0);
// Comes with kExternal in a set that was so long that its escaped members are no longer listed.
constexpr AddressId kElided(1);

constexpr bool is_external(AddressId address) { return address <= kElided; }

class Memory {
 public:
  Memory(const PreparedProgram& program, SetStore& sets, Limits& limits);

  const Address& operator[](AddressId id) const { return addresses_[id]; }
  const Cell& operator[](CellId id) const { return cells_[id]; }
  uint32_t address_count() const { return addresses_.count(); }

  AddressId address(const Address& address);
  AddressId address(ConstantId constant) const { return constants_[constant]; }
  AddressId anywhere_in(ObjectId object) { return address({object, Offsets::anywhere()}); }
  // The same for a solver that follows no types, and so cannot see when a block is handed out again.
  AddressId of_any_type_in(ObjectId object);
  const std::vector<AddressId>& addresses_of(ObjectId object) const { return objects_[object].addresses; }

  AddressId shift(AddressId from, const Span& by, uint32_t flags);
  Set shift(Set from, const Statement& statement);
  Set coarsened(
      Set addresses);  // The same targets, with one address for each blurred object or one in a crowd.
  Set with_few_literals(Set addresses);  // The same targets, with one address for many literals.
  Set objects_in(Set addresses);         // As a set of ObjectIds.
  Set functions_in(Set addresses) { return sets_.intersect(addresses, functions_); }
  bool has_outside_code(Set addresses) {
    return !outside_code_.empty() && sets_.intersects(objects_in(addresses), outside_code_);
  }

  // None if no byte of the object is touched, or the object holds no data or none of that type.
  CellId cell(AddressId pointer, const Span& span);
  CellId cell(AddressId pointer, SpanId span) { return cell(pointer, program_.spans[span]); }
  bool touches(AddressId pointer, SpanId span);
  Set cells_at(Set pointers, SpanId span);
  const std::vector<CellId>& cells_of(ObjectId object) const { return cells_.of(object); }
  // Includes the cell itself. Creating cells moves the list.
  const std::vector<CellId>& overlapping(CellId cell) const { return cells_.overlapping(cell); }

  // The cell in which a solver keeps the values: the same, but for a pooled object.
  CellId storage(AddressId pointer, const Span& span);
  CellId pool_cell(AccessTypeId type);
  Set storage_at(Set pointers, SpanId span);
  // The same cells, through one address for all pooled objects and none for code.
  Set storage_of(Set pointers);
  bool is_pooled(ObjectId object) const { return objects_[object].is_pooled; }
  bool reaches_pool(Set pointers) { return sets_.intersects(pointers, in_pool_); }
  const std::vector<ObjectId>& pooled() const { return pooled_; }  // In the order in which they became so.

  void pool(ObjectId object);
  void note_heir(ObjectId heir, ObjectId block) {
    objects_[heir].is_kept_apart |= objects_[block].is_kept_apart;
  }
  // Whether so many addresses are a crowd: one whose objects need not be told apart any more.
  bool is_crowd(Set pointers);
  void pool_crowd(Set pointers);

  // Objects are blurred and pooled only while one of these lives, so that a question changes no answer.
  class Solving {
   public:
    explicit Solving(Memory& memory) : memory_(memory) { memory.is_solving_ = true; }
    ~Solving() { memory_.is_solving_ = false; }
    Solving(const Solving&) = delete;
    Solving& operator=(const Solving&) = delete;

   private:
    Memory& memory_;
  };

 private:
  struct PerObject {
    std::vector<AddressId> addresses;
    std::vector<int64_t> records;  // The identities of those that are accessed in it.
    uint32_t computed_addresses = 0;
    uint32_t steps = 0;  // Those of them that came from arithmetic.
    bool is_blurred = false;
    bool is_pooled = false;
    bool is_kept_apart = false;  // Its cells have no types, so in the pool they would meet all others.
  };

  // Whether one address stands for it and for the other pooled objects.
  bool is_merged(ObjectId id) const;
  bool is_start_of_open_block(const Address& address) const;
  AddressId reused(AddressId address, AccessTypeId type);
  Set in_contexts(Set callees, RegisterId call);
  Address leaving_array(Address address, AccessTypeId accessed) const;
  void number_whole_objects();
  Address normalised(Address address) const;
  bool can_have_been_accessed(AddressId pointer, const Statement& filter);
  bool has_member(AddressId record, const Span& member);
  std::optional<Span> bytes_at(const Address& address, const Span& relative) const;
  bool can_touch(ObjectId object, const Span& bytes) const;
  CellId typed_cell(Cell cell);
  Set scattered(Set addresses);  // Anywhere in each of the objects, or in its member array.
  void blur(ObjectId object);
  void note_growth(ObjectId object, AccessTypeId accessed = {});

  const PreparedProgram& program_;
  SetStore& sets_;
  Limits& limits_;
  Table<AddressId, Address> addresses_;
  HashMap<Address, AddressId> address_ids_;
  Table<ConstantId, AddressId> constants_;
  Table<ObjectId, PerObject> objects_;
  Cells cells_;
  HashMap<Cell, CellId> declared_cells_;  // By the access as it was made.
  std::vector<ObjectId> pooled_;
  HashMap<AccessTypeId, CellId> pool_cells_;
  Set functions_;
  Set literals_;      // Without the one that stands for all.
  Set outside_code_;  // Objects.
  Set superseded_;    // The other addresses of blurred objects.
  Set in_pool_;
  Set whole_objects_;  // One address for each.
  Set crowded_;        // The addresses that were seen in a crowd.
  bool is_solving_ = false;
  HashMap<uint64_t, uint32_t> kinds_of_shift_;  // By flags and span.
  HashMap<uint64_t, Set> shifted_;
  HashMap<uint64_t, Set> anywhere_in_;
  HashMap<uint64_t, Set> objects_in_;
  HashMap<uint64_t, Set> cells_at_;
  HashMap<uint64_t, Set> storage_at_;
};

}  // namespace aliasfi
