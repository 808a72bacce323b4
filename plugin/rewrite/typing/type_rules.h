// Which accesses meet, and what a declared object can hold. doc/memory.md gives the rules.
//
// A *leaf* is a scalar's type together with the record and the offset of its field. The leaf of a plain `*p`
// has no record, and is called *bare*. An access stands for one leaf, or through a union for all that overlap
// it. Two leaves meet
//
//   - if they are the same;
//   - if they are *alike*: their records agree up to them (agreement.h);
//   - if one is bare, and the other has its scalar type;
//   - if one is a bare `void *`, and the other is a pointer that is bare or whose address is taken;
//   - if they are *joined*: a pointer to one can be used as a pointer to the other (origins.h).
#pragma once

#include <array>
#include <optional>

#include "program/ir/prepared.h"
#include "program/ir/scalars.h"
#include "rewrite/typing/public_records.h"

namespace aliasfi {

using LeafId = Id<struct Leaf>;

struct Leaf {
  static constexpr int64_t kNoRecord = 0;
  static constexpr int64_t kSpecial = 1;  // Its offset is an AccessKind.
  int64_t record = kNoRecord;             // Identities.
  int64_t offset = 0;
  int64_t scalar = 0;

  bool is_field() const { return record > kSpecial; }
  bool is_packed() const { return record == kSpecial && offset == static_cast<int>(AccessKind::Packed); }
  bool is_number() const { return scalar < Type::kWord; }
  bool is_pointer() const { return scalar > Type::kWord; }
  auto operator<=>(const Leaf&) const = default;
  size_t hash() const { return mix(mix(record, offset), scalar); }
};

// Programs keep pointers of any type in a `void *`, a `char *` or a word. These take identities.
constexpr bool stands_for_any_pointer(int64_t scalar) {
  return scalar == Type::kWord || scalar == Type::kVoidPointer || scalar == Type::pointer_to(1);
}
constexpr bool are_compatible(int64_t a, int64_t b) {
  return a == b ||
         (std::min(a, b) >= Type::kWord && (stands_for_any_pointer(a) || stands_for_any_pointer(b)));
}

// Whether a pointer to a leaf can be one end of a copy of bytes that changes their place.
enum class CopyEnd { Source, Target };
enum class Copied : uint8_t { Never, WithItsRecord, Alone };

// Bytes go from one leaf to another that it does not meet if both are ends of such copies, or one is by
// itself.
constexpr bool can_be_copied_between(Copied source, Copied target) {
  return static_cast<int>(source) + static_cast<int>(target) >= static_cast<int>(Copied::Alone);
}

// Where a field lies in one of the records that have it.
struct FieldPlace {
  uint64_t beginning = 0;  // A hash of the field and of all that comes before it.
  uint64_t layout = 0;     // One of the whole record.
  uint64_t names = 0;      // One of the names of the field and of its neighbours.
};

// The rules number the access types anew, so that all units share them.
class TypeRules {
 public:
  // `pool` is an object that the program never names, for the cells that pooled objects share.
  TypeRules(const PreparedProgram& program, ObjectId pool);

  // While the rules are being built.
  AccessTypeId add(const PreparedProgram& program, const AccessType& access);
  LeafId leaf_of(const PreparedProgram& program, const AccessType& field);

  void note_place(const PreparedProgram& program, const AccessType& field, const FieldPlace& place);
  void note_cast_to(int64_t record) { cast_to_.insert(record); }
  void join(LeafId a, LeafId b);
  void overlay(LeafId a, LeafId b);  // Joins two that a cast is seen to lay on each other.

  void note_addressed(LeafId field) { facts_[field].is_addressed = true; }
  void note_copied(LeafId leaf, CopyEnd end, Copied how);
  void note_copied(ObjectId variable, CopyEnd end) {
    copied_variables_[static_cast<int>(end)].insert(variable);
  }
  void make_storage(LeafId leaf);  // Each variable that has it may hold any type.
  // Unknown code may be given the address of the field, or for a bare leaf that of any field of its type.
  void note_given(LeafId leaf) { facts_[leaf].is_given = true; }
  void note_named(LeafId field) { facts_[field].is_named = facts_[field].is_addressed = true; }
  void finish(const PreparedProgram& program, const PublicRecords& known);
  void add_copy(ObjectId source);  // The next object is a copy of this one.

  const Leaf& operator[](LeafId id) const { return leaves_[id]; }

  bool is_addressed(LeafId field) const { return facts_[field].is_addressed; }
  bool is_named(LeafId field) const { return facts_[field].is_named; }
  Copied copied(LeafId leaf, CopyEnd end) const { return facts_[leaf].copied[static_cast<int>(end)]; }

  const std::vector<LeafId>& leaves_of(AccessTypeId type) const { return types_[type].leaves; }
  const AccessType& example_of(AccessTypeId type) const { return types_[type].example; }
  bool is_number(AccessTypeId type) const { return type && type != kRawAccess && !types_[type].carries; }
  bool is_packed(AccessTypeId type) const { return types_[type].example.kind == AccessKind::Packed; }
  bool is_unfinished(AccessTypeId type) const { return types_[type].example.kind == AccessKind::Unfinished; }
  bool is_moved_number(AccessTypeId type) const {
    return types_[type].example.kind == AccessKind::MovedNumber;
  }
  // Such an access passes bytes on without looking at them.
  bool is_opaque(AccessTypeId type) const { return type == kRawAccess || (type && is_moved_number(type)); }
  int64_t record_of(AccessTypeId type) const { return leaves_[leaves_of(type).front()].record; }
  bool is_field(AccessTypeId type) const { return is_typed(type) && record_of(type) > Leaf::kSpecial; }
  static bool is_typed(AccessTypeId type) { return type && type > kNumberAccess; }
  Copied copied(AccessTypeId type, CopyEnd end) const;
  // A *slot* is a `void *` or a word that is copied by itself, or an array of words. It may have any
  // pointer's bytes.
  bool is_slot(AccessTypeId type, Copied how) const;
  bool is_copied(ObjectId variable, CopyEnd end) const {
    return copied_variables_[static_cast<int>(end)].contains(variable);
  }

  // The pointers of different types that can lie on each other: by a cast, or in a union.
  std::vector<std::pair<LeafId, LeafId>> overlaid_leaves() const;

  // Of typed accesses that carry addresses. Sorted, with the type itself.
  const std::vector<AccessTypeId>& meeting(AccessTypeId type) const { return types_[type].meeting; }
  bool meet(AccessTypeId a, AccessTypeId b) const { return std::ranges::binary_search(meeting(a), b); }

  // The type of the cell that an access touches in storage. Numbers need not keep their fields apart.
  AccessTypeId cell_type(AccessTypeId type) const { return is_typed(type) ? types_[type].in_storage : type; }
  // The same in any object, or nothing if the object cannot hold the access.
  std::optional<AccessTypeId> type_in(const PreparedProgram& program, ObjectId object,
                                      const Span& access) const;
  // The heap, and a variable that consists of storage.
  bool holds_any_type(ObjectId object) const { return declared_[layouts_[object]].is_arena; }
  // Quick tests: type_in() finds no place in an object for which both are false.
  bool has_field(ObjectId object, AccessTypeId type) const;
  bool has_room(ObjectId object, AccessTypeId type) const { return fits_in(room_[object], type); }
  bool has_filler(ObjectId object) const { return room_[object] >= pointer_size_; }
  ObjectId pool() const { return pool_; }

  // These are in block_rules.cc. A block without a layout allows every access.
  bool has_layout(ObjectId block) const { return bool(blocks_[block]); }
  bool is_text(ObjectId block) const {
    return has_layout(block) && block_layouts_[blocks_[block].index].kind == BlockLayout::kText;
  }
  bool is_open(ObjectId block) const {
    return has_layout(block) && block_layouts_[blocks_[block].index].kind == BlockLayout::kOpen;
  }
  bool layout_allows(const PreparedProgram& program, const Address& pointer, const Span& access) const;

  // These are in private_fields.cc. Unknown code neither reads nor writes a private field as a pointer.
  bool is_private(AccessTypeId type) const { return is_typed(type) && types_[type].is_private; }
  bool meets_private(AccessTypeId type) const { return is_typed(type) && types_[type].meets_private; }
  bool can_hold_private(ObjectId object) const {
    return has_filler(object) || layouts_[object] == kUndeclared || declared_[layouts_[object]].has_private;
  }
  // The type of what unknown code writes. None if no field is private.
  AccessTypeId foreign_type() const { return foreign_; }

  // For questions. The type of an access to the field, or none if the program has no such access.
  AccessTypeId type_of_field(const PreparedProgram& program, const AccessType& field) const;
  // Whether an access of the type can touch the field's bytes.
  bool can_touch(const PreparedProgram& program, AccessTypeId type, const AccessType& field) const;

 private:
  struct Entry {
    std::vector<LeafId> leaves;
    bool carries = false;
    AccessType example;
    int64_t record_size = 1;  // What an object needs to hold the field.
    AccessTypeId in_storage;
    int64_t whole_size = kFar;  // The size of the field's record, with a last array cut down to one byte.
    bool is_private = false;
    bool meets_private = false;
    std::vector<AccessTypeId> meeting;
  };
  struct Facts {
    bool is_stand_in = false;  // The program names no field of its record.
    bool is_addressed = false;
    bool is_named = false;  // The program takes its own address, and not only that of its record.
    bool is_given = false;
    std::array<Copied, 2> copied = {};
    bool is_written = false;
    std::vector<FieldPlace> places;
    std::vector<LeafId> joined;
  };
  // The leaves of a declared type. Types of several units share one.
  struct Layout {
    std::vector<LeafId> leaves;
    int64_t room = 0;        // For any type: its longest array that has no pointers.
    bool is_arena = false;   // It has no pointer and no word outside such arrays.
    bool is_reused = false;  // Placement `new` builds other types in it.
    bool has_pointers = false;
    bool has_private = false;
    bool is_of_block = false;
    bool is_copied_to = false;  // The program copies bytes over it, which may be those of another record.
    TypeId type;
    mutable std::vector<uint8_t> holds;  // By access type, once asked: 1 for no and 2 for yes.
  };
  struct OfBlock {
    BlockLayout::Kind kind;
    uint32_t layout;
    int64_t size;  // kFar unless the block is one value of that type.
  };
  // An access to any variable of one type.
  struct AccessToType {
    uint32_t layout;
    int64_t identity;
    int64_t size;
    Span bytes;
    bool operator==(const AccessToType&) const = default;
    size_t hash() const { return mix(mix(bytes.hash(), layout), size); }
  };
  static constexpr uint32_t kHeap = 0;
  static constexpr uint32_t kUndeclared = 1;

  AccessTypeId intern(const PreparedProgram& program, std::vector<LeafId> leaves, bool carries,
                      const AccessType& example);
  Layout layout_of(const PreparedProgram& program, TypeId type);
  void add_blocks(const PreparedProgram& program);
  bool is_too_small(ObjectId block, AccessTypeId field) const;  // To be used again for that field's record.
  bool begins_alike(const PreparedProgram& program, TypeId header, TypeId record) const;
  bool has_field(const Layout& layout, AccessTypeId type) const;
  Table<LeafId, bool> private_leaves(const PublicRecords& known,
                                     const Table<LeafId, std::vector<LeafId>>& met) const;
  void find_private_types(const PreparedProgram& program, const PublicRecords& known,
                          const Table<LeafId, std::vector<LeafId>>& met);
  LeafId known_leaf(const PreparedProgram& program, const AccessType& field) const;
  LeafId bare_leaf(int64_t scalar) const;  // None if no access has it.
  void find_stand_ins(const PreparedProgram& program);
  AccessTypeId declared_type_at(const PreparedProgram& program, const Object& object,
                                const Span& access) const;
  std::optional<AccessTypeId> type_in_variable(const PreparedProgram& program, ObjectId id,
                                               const Span& access) const;
  // An array that is too small for a pointer must hold the whole record, and not only the accessed field.
  bool fits_in(int64_t room, AccessTypeId type) const {
    return room >= (room >= pointer_size_ ? types_[type].record_size : types_[type].whole_size);
  }
  bool is_storage_for(const PreparedProgram& program, const Scalar& scalar, AccessTypeId type) const;
  bool are_alike(LeafId a, LeafId b) const;
  void note_uses(const PreparedProgram& program);
  bool can_hold(LeafId own, LeafId accessed) const;
  Table<LeafId, std::vector<LeafId>> meeting_leaves() const;

  Table<LeafId, Leaf> leaves_;
  Table<LeafId, Facts> facts_;
  HashMap<Leaf, LeafId> leaf_ids_;
  HashMap<uint64_t, std::vector<LeafId>> by_beginning_;
  HashSet<uint64_t> cast_to_;  // Records.
  HashSet<uint64_t> joined_pairs_;

  Table<AccessTypeId, Entry> types_;
  std::map<std::tuple<std::vector<LeafId>, bool, AccessKind>, AccessTypeId> type_ids_;
  AccessTypeId moved_number_;
  std::array<HashSet<ObjectId>, 2> copied_variables_;
  Table<LeafId, AccessTypeId> declared_fields_;
  HashMap<TypeId, AccessTypeId> declared_unions_;
  std::vector<Layout> declared_ = {{.room = kFar, .is_arena = true, .has_pointers = true},
                                   {.has_pointers = true}};
  Table<ObjectId, uint32_t> layouts_;
  Table<ObjectId, int64_t> room_;
  ObjectId pool_;
  int64_t pointer_size_;
  Table<ObjectId, Id<OfBlock>> blocks_;
  std::vector<OfBlock> block_layouts_;
  uint32_t reused_layout_ = 0;
  AccessTypeId foreign_;
  mutable HashMap<AccessToType, std::optional<AccessTypeId>> types_in_;
  std::vector<std::pair<LeafId, LeafId>> overlaid_;
};

}  // namespace aliasfi
