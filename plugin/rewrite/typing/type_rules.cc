#include "rewrite/typing/type_rules.h"

#include "base/support/algorithm.h"

namespace aliasfi {
namespace {

constexpr int64_t kWidestPadding = 64;  // No scalar needs more alignment.

Leaf leaf_from(const PreparedProgram& program, const AccessType& field) {
  const int64_t scalar = program.types[field.scalar].identity;
  return field.record ? Leaf{program.types[field.record].identity, field.at.first, scalar}
                      : Leaf{.scalar = scalar};
}

// What the linker or a library defines may be anything, whatever this program declares it to be.
bool has_declared_type(const Object& object) {
  return object.type && object.definition != Definition::None &&
         (object.section == kEmptyString || object.has(Role::InPrivateSection)) && !object.is_many();
}

// A C++ class's table of virtual functions, or its table of such tables.
bool is_table_of_class(const PreparedProgram& program, const Object& object) {
  const std::string& symbol = program.text(object.symbol);
  return object.kind == ObjectKind::Global && (symbol.starts_with("_ZTV") || symbol.starts_with("_ZTT"));
}

// The bytes of the array that a scalar is storage in.
int64_t room_around(const Scalar& scalar, const PreparedProgram& program) {
  // An array of `void *` is the usual way to get room that is aligned for a pointer.
  const bool is_of_void = program.types[scalar.field.scalar].identity == Type::kVoidPointer &&
                          scalar.bytes.at.stride == program.pointer_size;
  return is_of_void ? scalar.bytes.end() - scalar.bytes.at.first : scalar.filler_size;
}

// GCC lets a number be used as a record that consists of one such number. A number's identity is its size.
bool is_wrapped_number(const Leaf& own, const Leaf& accessed, int64_t record_size) {
  return own.is_number() && !own.is_field() && accessed.scalar == own.scalar && record_size == own.scalar;
}

}  // namespace

TypeRules::TypeRules(const PreparedProgram& program, ObjectId pool)
    : types_(kNumberAccess.index + 1), pool_(pool), pointer_size_(program.pointer_size) {
  const AccessType moved{.kind = AccessKind::MovedNumber};
  moved_number_ = intern(program, {leaf_of(program, moved)}, true, moved);
  const uint32_t no_records = declared_.size();
  declared_.push_back({.has_pointers = true});
  HashMap<TypeId, uint32_t> by_type;
  std::map<std::tuple<std::vector<LeafId>, int64_t, bool>, uint32_t> by_leaves;
  for (const Object& object : program.objects) {
    const auto number_layout = [&] {
      const Layout layout = layout_of(program, object.type);
      const auto [known, is_new] =
          by_leaves.emplace(std::tuple(layout.leaves, layout.room, layout.is_arena), declared_.size());
      if (is_new) declared_.push_back(layout);
      return known->second;
    };
    layouts_.push_back(has_declared_type(object)         ? memoised(by_type, object.type, number_layout)
                       : object.kind == ObjectKind::Heap ? kHeap
                                                         : kUndeclared);
    // It holds no record. Otherwise any object could seem to lie in a library's, and have unknown contents.
    if (layouts_.back() == kUndeclared && is_table_of_class(program, object)) layouts_.back() = no_records;
    if (const auto records = program.outside_records.find(ObjectId(layouts_.size() - 1));
        records != program.outside_records.end()) {
      Layout all;
      for (TypeId record : records->second)
        std::ranges::copy(layout_of(program, record).leaves, std::back_inserter(all.leaves));
      sort_unique(all.leaves);
      layouts_.back() = declared_.size();
      declared_.push_back(all);
    }
  }
  add_blocks(program);
}

TypeRules::Layout TypeRules::layout_of(const PreparedProgram& program, TypeId type) {
  Layout layout{.type = type};
  bool has_declared_pointers = false;
  for_each_scalar(program, type, Span::anywhere(), [&](const Scalar& scalar) {
    const LeafId leaf = leaf_of(program, scalar.field);
    layout.leaves.push_back(leaf);
    layout.room = std::max(layout.room, room_around(scalar, program));
    has_declared_pointers |= !leaves_[leaf].is_number() && scalar.filler_size == 0;
    if (leaves_[leaf].is_number()) return;
    layout.has_pointers = true;
    if (!declared_fields_.grown(leaf)) declared_fields_[leaf] = intern(program, {leaf}, true, scalar.field);
    if (scalar.in_union)
      memoised(declared_unions_, scalar.in_union, [&] {
        return add(program, {AccessKind::Plain, scalar.field.scalar, scalar.in_union, Offsets::anywhere()});
      });
  });
  sort_unique(layout.leaves);
  layout.is_arena = layout.room >= pointer_size_ && !has_declared_pointers;
  return layout;
}

LeafId TypeRules::leaf_of(const PreparedProgram& program, const AccessType& field) {
  const Leaf leaf =
      field.kind == AccessKind::Plain
          ? leaf_from(program, field)
          : Leaf{Leaf::kSpecial, static_cast<int>(field.kind),
                 field.kind == AccessKind::Packed ? program.types[field.scalar].identity : Type::kWord};
  return memoised(leaf_ids_, leaf, [&] {
    facts_.emplace_back();
    return leaves_.add(leaf);
  });
}

LeafId TypeRules::bare_leaf(int64_t scalar) const {
  const auto found = leaf_ids_.find({.scalar = scalar});
  return found == leaf_ids_.end() ? LeafId() : found->second;
}

LeafId TypeRules::known_leaf(const PreparedProgram& program, const AccessType& field) const {
  return leaf_ids_.at(leaf_from(program, field));
}

AccessTypeId TypeRules::add(const PreparedProgram& program, const AccessType& access) {
  if (!access.scalar || program.types[access.scalar].is_aggregate()) return {};
  const Type& scalar = program.types[access.scalar];
  const bool is_moved = access.kind == AccessKind::MovedNumber;
  std::vector<LeafId> leaves;
  if (access.record && program.types[access.record].kind == TypeKind::Union)
    for_each_scalar(program, access.record, {access.at, std::max<int64_t>(scalar.size, 1)},
                    [&](const Scalar& member) { leaves.push_back(leaf_of(program, member.field)); });
  else
    leaves = {leaf_of(
        program, is_moved ? AccessType{AccessKind::Plain, access.scalar, access.record, access.at} : access)};
  // An index may run past the end of a union.
  if (leaves.empty()) return is_moved ? kRawAccess : scalar.is_number() ? kNumberAccess : AccessTypeId();
  return intern(program, std::move(leaves), !scalar.is_number() || is_moved, access);
}

AccessTypeId TypeRules::intern(const PreparedProgram& program, std::vector<LeafId> leaves, bool carries,
                               const AccessType& example) {
  sort_unique(leaves);
  AccessTypeId& id = type_ids_[{leaves, carries, example.kind}];
  if (!id) {
    const bool only_numbers = !any_of(leaves, [&](LeafId leaf) { return !leaves_[leaf].is_number(); });

    const AccessTypeId in_storage = !carries       ? kNumberAccess
                                    : only_numbers ? moved_number_
                                                   : AccessTypeId(types_.size());
    id = types_.add({std::move(leaves), carries, example, kFar, in_storage});
  }
  // As GCC does, this takes a whole struct to be there, but only one member of a union.
  const Type* record = example.record ? &program.types[example.record] : nullptr;
  const Field* last = record && record->kind == TypeKind::Record && !record->fields.empty()
                          ? &record->fields.back()
                          : nullptr;
  const bool is_whole = last && program.types[last->type].kind != TypeKind::Array;
  const int64_t needed = is_whole ? record->size : example.at.first + 1;
  types_[id].record_size = std::min(types_[id].record_size, needed);
  // Programs cut a last array short, so only its first byte counts, if it is declared with one.
  const int64_t up_to_last = last ? last->offset + (program.types[last->type].size > 0) : 0;
  types_[id].whole_size = std::min(types_[id].whole_size, std::max(needed, up_to_last));
  return id;
}

void TypeRules::note_place(const PreparedProgram& program, const AccessType& field, const FieldPlace& place) {
  const auto leaf = leaf_ids_.find(leaf_from(program, field));
  if (leaf == leaf_ids_.end()) return;
  std::vector<FieldPlace>& places = facts_[leaf->second].places;
  const auto known = std::ranges::find(places, place.beginning, &FieldPlace::beginning);
  if (known == places.end()) {
    places.push_back(place);
    by_beginning_[place.beginning].push_back(leaf->second);
  } else if (known->layout != place.layout) {
    known->layout = 0;
  }
}

// Two records with all the same scalars are mostly strangers that happen to be small. One is a view of the
// other if it has the same names, if the program never writes it, or if another pointer type is cast to
// it.
bool TypeRules::are_alike(LeafId a, LeafId b) const {
  const auto is_view = [&](LeafId leaf) {
    return !facts_[leaf].is_written || cast_to_.contains(leaves_[leaf].record);
  };
  for (const FieldPlace& first : facts_[a].places)
    for (const FieldPlace& second : facts_[b].places)
      if (first.beginning == second.beginning && (first.layout != second.layout || first.layout == 0 ||
                                                  first.names == second.names || is_view(a) || is_view(b)))
        return true;
  return false;
}

void TypeRules::note_uses(const PreparedProgram& program) {
  for (const Statement& statement : program.statements)
    if (statement.op == Op::Store && is_typed(program.spans[statement.span].type))
      for (LeafId leaf : leaves_of(program.spans[statement.span].type)) facts_[leaf].is_written = true;
  for (const Layout& layout : declared_)
    for (LeafId leaf : layout.leaves) facts_[leaf].is_written |= !layout.is_of_block;
  // What is copied to or from a field may be read or written through its address.
  for (LeafId field : leaves_.ids())
    if (const LeafId bare = bare_leaf(leaves_[field].scalar);
        bare && facts_[field].is_addressed && leaves_[field].scalar != Type::kWord)
      for (CopyEnd end : {CopyEnd::Source, CopyEnd::Target}) note_copied(bare, end, copied(field, end));
}

void TypeRules::join(LeafId a, LeafId b) {
  if (a == b || !joined_pairs_.insert(pair_key(std::min(a, b), std::max(a, b))).second) return;
  if (leaves_[a].is_number() || leaves_[b].is_number()) return;
  facts_[a].joined.push_back(b);
  facts_[b].joined.push_back(a);
}

void TypeRules::overlay(LeafId a, LeafId b) {
  if (leaves_[a].is_pointer() && leaves_[b].is_pointer() && leaves_[a].scalar != leaves_[b].scalar)
    overlaid_.emplace_back(a, b);
  join(a, b);
}

void TypeRules::note_copied(LeafId leaf, CopyEnd end, Copied how) {
  Copied& known = facts_[leaf].copied[static_cast<int>(end)];
  known = std::max(known, how);
}

Copied TypeRules::copied(AccessTypeId type, CopyEnd end) const {
  Copied most = is_packed(type) ? Copied::WithItsRecord : Copied::Never;
  for (LeafId leaf : leaves_of(type))
    if (!leaves_[leaf].is_number()) most = std::max(most, copied(leaf, end));
  return most;
}

bool TypeRules::is_slot(AccessTypeId type, Copied how) const {
  const Leaf& leaf = leaves_[leaves_of(type).front()];
  if (leaves_of(type).size() != 1 || (leaf.scalar != Type::kWord && leaf.scalar != Type::kVoidPointer))
    return false;
  return how == Copied::Alone ||
         (how != Copied::Never && leaf.scalar == Type::kWord && leaf.record == Leaf::kNoRecord);
}

void TypeRules::make_storage(LeafId leaf) {
  for (Layout& layout : declared_) {
    if (!std::ranges::binary_search(layout.leaves, leaf)) continue;
    layout.room = kFar;
    layout.is_reused = true;
  }
}

Table<LeafId, std::vector<LeafId>> TypeRules::meeting_leaves() const {
  Table<LeafId, std::vector<LeafId>> met(leaves_.size());
  const auto meet = [&](LeafId a, LeafId b) {
    if (!a || !b) return;
    met[a].push_back(b);
    met[b].push_back(a);
  };
  std::vector<LeafId> packed;
  for (LeafId id : leaves_.ids())
    if (leaves_[id].is_packed()) packed.push_back(id);
  for (LeafId id : leaves_.ids()) {
    const Leaf& leaf = leaves_[id];
    if (leaf.is_number()) continue;
    met[id].push_back(id);
    std::ranges::copy(facts_[id].joined, std::back_inserter(met[id]));
    for (const FieldPlace& place : facts_[id].places)
      for (LeafId other : by_beginning_.at(place.beginning))
        if (are_alike(id, other)) met[id].push_back(other);
    if (leaf.is_field()) meet(id, bare_leaf(leaf.scalar));
    if (leaf.is_pointer() && (leaf.record == Leaf::kNoRecord || facts_[id].is_addressed))
      meet(id, bare_leaf(Type::kVoidPointer));
    for (LeafId bytes : packed)
      if (leaf.is_packed() || (leaf.record != Leaf::kSpecial && leaf.scalar == leaves_[bytes].scalar))
        meet(id, bytes);
  }
  return met;
}

std::vector<std::pair<LeafId, LeafId>> TypeRules::overlaid_leaves() const {
  std::vector<std::pair<LeafId, LeafId>> pairs = overlaid_;
  for (const Entry& type : types_)
    for (LeafId leaf : type.leaves)
      for (LeafId other : type.leaves)
        if (leaves_[leaf].is_pointer() && leaves_[leaf].scalar < leaves_[other].scalar)
          pairs.emplace_back(leaf, other);
  return pairs;
}

// A header may declare a record of dummy fields, so that its users can make room for a private one.
void TypeRules::find_stand_ins(const PreparedProgram& program) {
  HashSet<uint64_t> named;
  for (const Statement& statement : program.statements)
    if (const AccessTypeId type = statement.span ? program.spans[statement.span].type : AccessTypeId();
        is_typed(type))
      for (LeafId leaf : leaves_of(type)) named.insert(leaves_[leaf].record);
  for (Layout& layout : declared_) {
    if (!layout.type || !any_of(layout.leaves, [&](LeafId leaf) {
          return leaves_[leaf].is_field() && !named.contains(leaves_[leaf].record);
        }))
      continue;
    int64_t start = -1;
    for_each_scalar(
        program, layout.type,
        Span::of(0, std::max<int64_t>(program.types[without_arrays(program, layout.type)].size, 1)),
        [&](const Scalar& scalar) {
          const LeafId leaf = known_leaf(program, scalar.field);
          // The C library's opaque types are unions, and hold none of the program's records.
          if (!scalar.field.record || scalar.in_union || named.contains(leaves_[leaf].record) ||
              (leaves_[leaf].is_pointer() && leaves_[leaf].scalar != Type::kVoidPointer)) {
            start = -1;
            return;
          }
          facts_[leaf].is_stand_in = true;
          if (start < 0) start = scalar.bytes.at.first;
          // The padding at its end is room too.
          const int64_t end =
              program.types[layout.type].kind == TypeKind::Array
                  ? scalar.bytes.at.first + program.types[scalar.field.record].size - scalar.field.at.first
                  : scalar.bytes.end();
          layout.room = std::max(layout.room, (end - start + program.pointer_size - 1) /
                                                  program.pointer_size * program.pointer_size);
        });
  }
}

void TypeRules::finish(const PreparedProgram& program, const PublicRecords& known) {
  note_uses(program);
  find_stand_ins(program);
  for (Layout& layout : declared_)
    layout.is_copied_to =
        any_of(layout.leaves, [&](LeafId leaf) { return copied(leaf, CopyEnd::Target) != Copied::Never; });
  for (uint32_t layout : layouts_) room_.push_back(declared_[layout].room);
  Table<LeafId, std::vector<AccessTypeId>> users(leaves_.size());
  std::vector<AccessTypeId> in_numbers;  // The types that can keep a pointer's bytes where a number is.
  for (AccessTypeId type : types_.ids()) {
    if (!is_typed(type) || cell_type(type) != type) continue;
    for (LeafId leaf : types_[type].leaves) users[leaf].push_back(type);
    if (is_moved_number(type) || is_packed(type)) in_numbers.push_back(type);
  }
  const Table<LeafId, std::vector<LeafId>> met = meeting_leaves();
  for (AccessTypeId type : types_.ids()) {
    Entry& entry = types_[type];
    if (!is_typed(type) || cell_type(type) != type) continue;
    for (LeafId own : entry.leaves)
      for (LeafId leaf : met[own]) std::ranges::copy(users[leaf], std::back_inserter(entry.meeting));
    if (is_moved_number(type) || is_packed(type))
      std::ranges::copy(in_numbers, std::back_inserter(entry.meeting));
    sort_unique(entry.meeting);
  }
  if (!known.are_all()) find_private_types(program, known, met);
}

void TypeRules::add_copy(ObjectId source) {
  for (HashSet<ObjectId>& variables : copied_variables_)
    if (variables.contains(source)) variables.insert(ObjectId(layouts_.size()));
  layouts_.add(layouts_[source]);
  room_.add(room_[source]);
  blocks_.add(blocks_[source]);
}

// Numbers meet nothing, but one that is alike or joined shows that the record around it can be there.
bool TypeRules::can_hold(LeafId own, LeafId accessed) const {
  const Leaf& a = leaves_[own];
  const Leaf& b = leaves_[accessed];
  if (own == accessed || b.is_packed()) return true;
  const bool one_is_void =
      a.is_pointer() && b.is_pointer() && (a.scalar == Type::kVoidPointer || b.scalar == Type::kVoidPointer);
  if (!b.is_field() &&
      (a.scalar == b.scalar ||
       (one_is_void && (!a.is_field() || (facts_[own].is_addressed && b.scalar == Type::kVoidPointer)))))
    return true;
  return joined_pairs_.contains(pair_key(std::min(own, accessed), std::max(own, accessed))) ||
         are_alike(own, accessed);
}

bool TypeRules::is_storage_for(const PreparedProgram& program, const Scalar& scalar,
                               AccessTypeId type) const {
  const int64_t room = room_around(scalar, program);
  return room >= pointer_size_ || (is_field(type) && fits_in(room, type)) ||
         facts_[known_leaf(program, scalar.field)].is_stand_in;
}

std::optional<AccessTypeId> TypeRules::type_in(const PreparedProgram& program, ObjectId id,
                                               const Span& access) const {
  const Object& object = program.objects[id];
  const AccessTypeId unchanged = cell_type(access.type);
  if (access.type <= kNumberAccess || !has_declared_type(object)) return unchanged;
  if (access.type && (is_unfinished(access.type) || access.type == foreign_)) return unchanged;
  if (object.has(Object::kReadOnly) && holds_any_type(id) && !declared_[layouts_[id]].has_pointers)
    return kNumberAccess;
  // A large program asks the same of thousands of variables of one type.
  const Type& declared = program.types[object.type];
  return memoised(types_in_, {layouts_[id], declared.identity, declared.size, access}, [&] {
    return access.type ? type_in_variable(program, id, access) : declared_type_at(program, object, access);
  });
}

std::optional<AccessTypeId> TypeRules::type_in_variable(const PreparedProgram& program, ObjectId id,
                                                        const Span& access) const {
  const Object& object = program.objects[id];
  const AccessTypeId unchanged = cell_type(access.type);
  const std::vector<LeafId>& accessed = leaves_of(access.type);
  if ((unchanged == kNumberAccess || is_opaque(unchanged)) && !leaves_[accessed.front()].is_field())
    return unchanged;
  const bool fits = has_room(id, access.type);
  bool held = fits && (holds_any_type(id) || declared_[layouts_[id]].is_reused);
  bool is_in_padding = !held;
  if (!held)
    for_each_scalar(program, object.type, access, [&](const Scalar& scalar) {
      const LeafId own = known_leaf(program, scalar.field);
      is_in_padding = false;
      held = held || any_of(accessed, [&](LeafId leaf) { return can_hold(own, leaf); }) ||
             is_wrapped_number(leaves_[own], leaves_[accessed.front()], types_[access.type].record_size) ||
             (fits && is_storage_for(program, scalar, access.type));
    });
  // The padding in storage is room too, as between the members of `max_align_t`.
  if (is_in_padding && fits)
    for_each_scalar(program, object.type, {access.at + Offsets::exactly(-kWidestPadding), kWidestPadding},
                    [&](const Scalar& scalar) { held |= is_storage_for(program, scalar, access.type); });
  if (!held) return std::nullopt;
  // `*p` and the field's name share a cell where that changes nothing but lets a store by one kill the
  // other's.
  const AccessTypeId declared =
      is_field(access.type) || !access.at.exact() || types_[access.type].example.kind != AccessKind::Plain
          ? AccessTypeId()
          : declared_type_at(program, object, access);
  if (!declared || leaves_of(declared).size() != 1) return unchanged;
  const LeafId own = leaves_of(declared).front();
  const bool is_plain = leaves_[own].scalar == leaves_[accessed.front()].scalar &&
                        facts_[own].joined.empty() && facts_[accessed.front()].joined.empty() &&
                        facts_[own].copied == facts_[accessed.front()].copied && facts_[own].is_addressed;
  return is_plain ? declared : unchanged;
}

// An access without a type, such as an initialiser, gets that of the field. In a number's bytes, in storage
// or across several fields it keeps none, and meets all.
AccessTypeId TypeRules::declared_type_at(const PreparedProgram& program, const Object& object,
                                         const Span& access) const {
  std::vector<AccessTypeId> places;
  for_each_scalar(program, object.type, access, [&](const Scalar& scalar) {
    const LeafId own = known_leaf(program, scalar.field);
    const bool has_type = !leaves_[own].is_number() && scalar.filler_size == 0 && !facts_[own].is_stand_in;
    places.push_back(!has_type         ? AccessTypeId()
                     : scalar.in_union ? declared_unions_.at(scalar.in_union)
                                       : declared_fields_[own]);
  });
  sort_unique(places);
  return places.size() == 1 ? places.front() : AccessTypeId();
}

bool TypeRules::has_field(ObjectId object, AccessTypeId type) const {
  if (layouts_[object] == kUndeclared || layouts_[object] == kHeap) return true;
  return has_field(declared_[layouts_[object]], type);
}

bool TypeRules::has_field(const Layout& layout, AccessTypeId type) const {
  if (layout.holds.empty()) layout.holds.resize(types_.size());
  uint8_t& known = layout.holds[type.index];
  if (known == 0) {
    const std::vector<LeafId>& accessed = leaves_of(type);
    const auto is_accessed = [&](LeafId own) {
      return any_of(accessed, [&](LeafId leaf) { return can_hold(own, leaf); }) ||
             is_wrapped_number(leaves_[own], leaves_[accessed.front()], types_[type].record_size);
    };
    // Generated code has records with thousands of fields, so the field itself is looked up first.
    known = 1 + (!leaves_[accessed.front()].is_field() ||
                 std::ranges::binary_search(layout.leaves, accessed.front()) ||
                 any_of(layout.leaves, is_accessed));
  }
  return known == 2;
}

AccessTypeId TypeRules::type_of_field(const PreparedProgram& program, const AccessType& field) const {
  const auto leaf = leaf_ids_.find(leaf_from(program, field));
  if (leaf == leaf_ids_.end()) return {};
  const auto type = type_ids_.find({{leaf->second}, !leaf->first.is_number(), AccessKind::Plain});
  return type == type_ids_.end() ? AccessTypeId() : type->second;
}

bool TypeRules::can_touch(const PreparedProgram& program, AccessTypeId type, const AccessType& field) const {
  if (!is_typed(type) || is_unfinished(type) || (is_moved_number(type) && !is_field(type))) return true;
  const Leaf own = leaf_from(program, field);
  const auto known = leaf_ids_.find(own);
  return any_of(leaves_of(type), [&](LeafId leaf) {
    // A checksum or a copy goes through any record word by word.
    if (leaves_[leaf] == Leaf{.scalar = Type::kWord}) return true;
    return known != leaf_ids_.end() ? can_hold(known->second, leaf)
                                    : !leaves_[leaf].is_field() && leaves_[leaf].scalar == own.scalar;
  });
}

}  // namespace aliasfi
