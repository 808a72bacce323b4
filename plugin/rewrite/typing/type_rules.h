// Which accesses C lets meet, and what a declared object can hold. doc/memory.md gives the rules.
//
// A *leaf* is a scalar's type together with the record and the offset of its field, or alone for `*p`. An
// access stands for one leaf, or through a union for all that overlap it. Two leaves meet if they are the
// same, if they have one scalar type and one of them is no field, or if a cast has joined them.
#pragma once

#include <map>
#include <optional>

#include "base/support/limits.h"
#include "program/ir/scalars.h"

namespace aliasfi {

using LeafId = Id<struct Leaf>;

struct Leaf {
  static constexpr int64_t kNoRecord = 0;
  static constexpr int64_t kPacked = 1;  // See AccessKind::Packed. At offset 1 it is AccessKind::Unfinished.
  static constexpr int64_t kAnyField = 2;  // `*p` where p is some bytes into a record.
  int64_t record = kNoRecord;              // Identities.
  int64_t offset = 0;
  int64_t scalar = 0;

  bool is_field() const { return record > kAnyField; }
  bool is_number() const { return scalar < Type::kWord; }
  bool is_pointer() const { return scalar > Type::kWord; }
  auto operator<=>(const Leaf&) const = default;
  size_t hash() const { return mix(mix(record, offset), scalar); }
};

// The rules number the access types anew, so that all units share them.
class TypeRules {
 public:
  // `pool` is an object that the program never names, for the cells that pooled objects share.
  TypeRules(const PreparedProgram& program, ObjectId pool);

  // While the rules are being built.
  AccessTypeId add(const PreparedProgram& program, const AccessType& access);
  LeafId leaf_of(const PreparedProgram& program, const AccessType& field);
  void join(LeafId a, LeafId b);
  void join_in_blocks(LeafId a, LeafId b);  // But not in an object that is declared with one of them.
  // A declared object's `own` may be accessed as `other`, as a block of a pool is. That joins nothing.
  void admit(LeafId own, LeafId other) { admitted_.insert(pair_key(own, other)); }
  void note_addressed(LeafId field) { is_addressed_.grown(field) = true; }
  AccessTypeId at_any_field(const PreparedProgram& program, AccessTypeId bare);
  void finish();
  void add_copy(ObjectId source);  // The next object is a copy of this one.

  const Leaf& operator[](LeafId id) const { return leaves_[id]; }
  const std::vector<LeafId>& leaves_of(AccessTypeId type) const { return types_[type].leaves; }
  const AccessType& example_of(AccessTypeId type) const { return types_[type].example; }
  bool is_number(AccessTypeId type) const { return type && type != kRawAccess && !types_[type].carries; }
  bool is_packed(AccessTypeId type) const { return types_[type].example.kind == AccessKind::Packed; }
  bool is_unfinished(AccessTypeId type) const { return types_[type].example.kind == AccessKind::Unfinished; }
  int64_t record_of(AccessTypeId type) const { return leaves_[leaves_of(type).front()].record; }
  bool is_field(AccessTypeId type) const { return is_typed(type) && record_of(type) > Leaf::kAnyField; }
  static bool is_typed(AccessTypeId type) { return type && type > kNumberAccess; }

  // Of typed accesses that carry addresses. Sorted, with the type itself.
  const std::vector<AccessTypeId>& meeting(AccessTypeId type) const { return types_[type].meeting; }
  bool meet(AccessTypeId a, AccessTypeId b) const { return std::ranges::binary_search(meeting(a), b); }

  // The type of the cell that an access touches in an object, or nothing if the object cannot hold it.
  std::optional<AccessTypeId> type_in(const PreparedProgram& program, ObjectId object,
                                      const Span& access) const;

  // The heap, and an arena: a declared object that is mostly filler.
  bool holds_any_type(ObjectId object) const { return declared_[layouts_[object]].is_arena; }
  // Quick tests: type_in() finds no place in an object for which both are false.
  bool has_field(ObjectId object, AccessTypeId type) const;
  bool has_room(ObjectId object, AccessTypeId type) const {
    return room_[object] >= types_[type].record_size;
  }
  bool has_filler(ObjectId object) const { return room_[object] > 0; }
  ObjectId pool() const { return pool_; }

  // The variables in which copied bytes take the variable's type, whatever type they had.
  HashSet<ObjectId> converting;
  // The variables out of which a copy takes one pointer or word. Their exact offsets tell what that was.
  HashSet<ObjectId> unpacked;
  Limits limits;  // Those that building the rules reached.

  // Whether `*p` of the field's type can be the field. Any `void *` may be a free list's link, and any word
  // may lie beside a pointer in a union, so those need the program to have taken the field's address.
  bool is_open(LeafId field) const;

  bool is_addressed(LeafId field) const { return field.index < is_addressed_.size() && is_addressed_[field]; }

 private:
  struct Entry {
    std::vector<LeafId> leaves;
    bool carries = false;
    AccessType example;
    int64_t record_size = 1;  // What an object needs to hold the field.
    std::vector<AccessTypeId> meeting;
  };
  // The leaves of a declared type. Types of several units share one.
  struct Layout {
    std::vector<LeafId> leaves;
    int64_t room = 0;       // For any type: all of an arena, or else the longest array of characters.
    bool is_arena = false;  // At least half of it is filler.
    bool has_pointers = false;
    mutable std::vector<uint8_t> holds;  // By access type, once asked: 1 for no and 2 for yes.
  };
  static constexpr uint32_t kHeap = 0;
  static constexpr uint32_t kUndeclared = 1;

  AccessTypeId intern(const PreparedProgram& program, std::vector<LeafId> leaves, bool carries,
                      const AccessType& example);
  Layout layout_of(const PreparedProgram& program, TypeId type);
  LeafId leaf_of(const Leaf& leaf, bool is_in_union);
  LeafId known_leaf(const PreparedProgram& program, const AccessType& field) const;
  bool is_same_place(LeafId own, LeafId accessed) const;
  bool can_hold(LeafId own, LeafId accessed) const;

  Table<LeafId, Leaf> leaves_;
  Table<LeafId, bool> is_addressed_;
  Table<LeafId, bool> is_in_union_;
  HashMap<Leaf, LeafId> leaf_ids_;
  Table<LeafId, std::vector<LeafId>> joined_;
  HashSet<uint64_t> joined_pairs_;
  HashSet<uint64_t> joined_in_variables_;
  HashSet<uint64_t> admitted_;
  Table<AccessTypeId, Entry> types_;
  std::map<std::pair<std::vector<LeafId>, bool>, AccessTypeId> type_ids_;
  Table<LeafId, AccessTypeId> declared_fields_;
  HashMap<TypeId, AccessTypeId> declared_unions_;
  std::vector<Layout> declared_ = {{.room = kFar, .is_arena = true, .has_pointers = true},
                                   {.has_pointers = true}};
  Table<ObjectId, uint32_t> layouts_;
  Table<ObjectId, int64_t> room_;
  ObjectId pool_;
};

}  // namespace aliasfi
