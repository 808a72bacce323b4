#include "rewrite/typing/type_rules.h"

#include "base/support/algorithm.h"

namespace aliasfi {
namespace {

Leaf leaf_from(const PreparedProgram& program, const AccessType& field) {
  const int64_t scalar = program.types[field.scalar].identity;
  return field.record ? Leaf{program.types[field.record].identity, field.at.first, scalar}
                      : Leaf{.scalar = scalar};
}

// What the linker or a library defines may be anything, whatever this program declares it to be.
bool has_declared_type(const Object& object) {
  return object.type && object.definition != Definition::None && object.section == kEmptyString &&
         !object.is_many();
}

int64_t count_of(const Offsets& at) {
  return at.exact() ? 1 : (std::min(at.last, kFar) - at.first) / at.stride + 1;
}

// Such a member has room for a pointer.
bool is_storage(const Scalar& scalar, const PreparedProgram& program) {
  return scalar.is_filler && scalar.bytes.size == 1 && count_of(scalar.bytes.at) >= program.pointer_size;
}

}  // namespace

TypeRules::TypeRules(const PreparedProgram& program, ObjectId pool)
    : types_(kNumberAccess.index + 1), pool_(pool) {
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
    if (const auto records = program.outside_records.find(ObjectId(layouts_.size() - 1));
        records != program.outside_records.end()) {
      Layout all;
      for (TypeId record : records->second)
        std::ranges::copy(layout_of(program, record).leaves, std::back_inserter(all.leaves));
      sort_unique(all.leaves);
      layouts_.back() = declared_.size();
      declared_.push_back(all);
    }
    room_.push_back(declared_[layouts_.back()].room);
  }
}

TypeRules::Layout TypeRules::layout_of(const PreparedProgram& program, TypeId type) {
  Layout layout;
  double filler = 0;
  for_each_scalar(program, type, Span::anywhere(), [&](const Scalar& scalar) {
    const LeafId leaf = leaf_of(program, scalar.field);
    layout.leaves.push_back(leaf);
    if (is_storage(scalar, program)) layout.room = std::max(layout.room, count_of(scalar.bytes.at));
    if (scalar.is_filler)
      filler += static_cast<double>(count_of(scalar.bytes.at)) * static_cast<double>(scalar.bytes.size);
    if (leaves_[leaf].is_number()) return;
    layout.has_pointers = true;
    if (!declared_fields_.grown(leaf)) declared_fields_[leaf] = intern(program, {leaf}, true, scalar.field);
    if (scalar.in_union)
      memoised(declared_unions_, scalar.in_union, [&] {
        return add(program, {AccessKind::Plain, scalar.field.scalar, scalar.in_union, Offsets::anywhere()});
      });
  });
  sort_unique(layout.leaves);
  layout.is_arena = 2 * filler > static_cast<double>(program.types[type].size);
  if (layout.is_arena)
    layout.room = program.types[type].size == 0 ? kFar : std::max(layout.room, program.types[type].size);
  return layout;
}

LeafId TypeRules::leaf_of(const PreparedProgram& program, const AccessType& field) {
  const Leaf leaf = field.kind == AccessKind::Plain
                        ? leaf_from(program, field)
                        : Leaf{Leaf::kPacked, field.kind == AccessKind::Unfinished, Type::kWord};
  return leaf_of(leaf, field.record && program.types[field.record].kind == TypeKind::Union);
}

LeafId TypeRules::leaf_of(const Leaf& leaf, bool is_in_union) {
  return memoised(leaf_ids_, leaf, [&] {
    is_in_union_.push_back(is_in_union);
    return leaves_.add(leaf);
  });
}

AccessTypeId TypeRules::at_any_field(const PreparedProgram& program, AccessTypeId bare) {
  std::vector<LeafId> leaves = leaves_of(bare);
  leaves.push_back(leaf_of({Leaf::kAnyField, 0, program.types[example_of(bare).scalar].identity}, false));
  return intern(program, std::move(leaves), true, AccessType(example_of(bare)));
}

bool TypeRules::is_open(LeafId id) const {
  const Leaf& field = leaves_[id];
  if (is_addressed(id)) return true;
  return !is_in_union_[id] && (field.scalar != Type::kVoidPointer || field.offset == 0);
}

LeafId TypeRules::known_leaf(const PreparedProgram& program, const AccessType& field) const {
  return leaf_ids_.at(leaf_from(program, field));
}

AccessTypeId TypeRules::add(const PreparedProgram& program, const AccessType& access) {
  if (!access.scalar || program.types[access.scalar].is_aggregate()) return {};
  const Type& scalar = program.types[access.scalar];
  std::vector<LeafId> leaves;
  if (access.record && program.types[access.record].kind == TypeKind::Union)
    for_each_scalar(program, access.record, {access.at, std::max<int64_t>(scalar.size, 1)},
                    [&](const Scalar& member) { leaves.push_back(leaf_of(program, member.field)); });
  else
    leaves = {leaf_of(program, access)};
  if (access.kind == AccessKind::Packed) leaves.push_back(leaf_of(program, {.scalar = access.scalar}));
  // An index may run past the end of a union.
  if (leaves.empty()) return scalar.is_number() ? kNumberAccess : AccessTypeId();
  return intern(program, std::move(leaves), !scalar.is_number(), access);
}

AccessTypeId TypeRules::intern(const PreparedProgram& program, std::vector<LeafId> leaves, bool carries,
                               const AccessType& example) {
  sort_unique(leaves);
  AccessTypeId& id = type_ids_[{leaves, carries}];
  if (!id) id = types_.add({std::move(leaves), carries, example, kFar});
  // As GCC does, this takes a whole struct to be there, but only one member of a union.
  const Type* record = example.record ? &program.types[example.record] : nullptr;
  const bool is_whole = record && record->kind == TypeKind::Record && !record->fields.empty() &&
                        program.types[record->fields.back().type].kind != TypeKind::Array;
  types_[id].record_size = std::min(types_[id].record_size, is_whole ? record->size : example.at.first + 1);
  return id;
}

void TypeRules::join(LeafId a, LeafId b) {
  joined_in_variables_.insert(pair_key(std::min(a, b), std::max(a, b)));
  join_in_blocks(a, b);
}

void TypeRules::join_in_blocks(LeafId a, LeafId b) {
  if (a == b || !joined_pairs_.insert(pair_key(std::min(a, b), std::max(a, b))).second) return;
  // These carry nothing, or meet anyway.
  const bool one_is_bare = leaves_[a].record == Leaf::kNoRecord || leaves_[b].record == Leaf::kNoRecord;
  if (leaves_[a].is_number() || leaves_[b].is_number() ||
      (one_is_bare && leaves_[a].scalar == leaves_[b].scalar))
    return;
  joined_.grown(a).push_back(b);
  joined_.grown(b).push_back(a);
}

void TypeRules::finish() {
  Table<LeafId, std::vector<AccessTypeId>> users(leaves_.size());
  HashMap<uint64_t, std::vector<LeafId>> by_scalar;
  for (AccessTypeId type : types_.ids())
    for (LeafId leaf : types_[type].leaves)
      if (types_[type].carries && !leaves_[leaf].is_number()) users[leaf].push_back(type);
  for (LeafId leaf : leaves_.ids())
    if (leaves_[leaf].is_field() && !users[leaf].empty()) by_scalar[leaves_[leaf].scalar].push_back(leaf);
  joined_.resize(leaves_.size());
  for (Entry& entry : types_) {
    const auto add_users = [&](LeafId leaf) {
      entry.meeting.insert(entry.meeting.end(), users[leaf].begin(), users[leaf].end());
    };
    for (LeafId id : entry.carries ? entry.leaves : std::vector<LeafId>()) {
      const Leaf leaf = leaves_[id];
      add_users(id);
      std::ranges::for_each(joined_[id], add_users);
      if (leaf.record == Leaf::kNoRecord || leaf.record == Leaf::kAnyField)
        for (LeafId field : by_scalar[leaf.scalar])
          if (leaf.record == Leaf::kAnyField || is_open(field)) add_users(field);
      if (!leaf.is_field()) continue;
      if (const auto bare = leaf_ids_.find({is_open(id) ? Leaf::kNoRecord : Leaf::kAnyField, 0, leaf.scalar});
          bare != leaf_ids_.end())
        add_users(bare->second);
    }
    sort_unique(entry.meeting);
  }
}

void TypeRules::add_copy(ObjectId source) {
  for (HashSet<ObjectId>* objects : {&converting, &unpacked})
    if (objects->contains(source)) objects->insert(ObjectId(layouts_.size()));
  layouts_.add(layouts_[source]);
  room_.add(room_[source]);
}

// In a declared object the offset tells the field, so void * can afford to meet every pointer.
bool TypeRules::is_same_place(LeafId own, LeafId accessed) const {
  const Leaf& a = leaves_[own];
  const Leaf& b = leaves_[accessed];
  if (own == accessed || b.record == Leaf::kPacked || (!b.is_field() && a.scalar == b.scalar)) return true;
  const bool one_is_void =
      a.is_pointer() && b.is_pointer() && (a.scalar == Type::kVoidPointer || b.scalar == Type::kVoidPointer);
  return (one_is_void && (!b.is_field() || admitted_.contains(pair_key(own, accessed)))) ||
         joined_in_variables_.contains(pair_key(std::min(own, accessed), std::max(own, accessed)));
}

bool TypeRules::can_hold(LeafId own, LeafId accessed) const {
  return is_same_place(own, accessed) || admitted_.contains(pair_key(own, accessed));
}

std::optional<AccessTypeId> TypeRules::type_in(const PreparedProgram& program, ObjectId id,
                                               const Span& access) const {
  const Object& object = program.objects[id];
  const AccessTypeId unchanged = is_number(access.type) ? kNumberAccess : access.type;
  if (access.type <= kNumberAccess || !has_declared_type(object)) return unchanged;
  if (access.type && is_unfinished(access.type)) return unchanged;
  if (object.has(Object::kReadOnly) && holds_any_type(id) && !declared_[layouts_[id]].has_pointers)
    return kNumberAccess;
  const std::vector<LeafId>& accessed = access.type ? leaves_of(access.type) : std::vector<LeafId>();
  if (unchanged == kNumberAccess && !leaves_[accessed.front()].is_field()) return unchanged;
  const bool fits = !access.type || has_room(id, access.type);
  bool in_filler = holds_any_type(id);
  bool held = !access.type;
  std::vector<AccessTypeId> places;
  for_each_scalar(program, object.type, access, [&](const Scalar& scalar) {
    const LeafId own = known_leaf(program, scalar.field);
    const bool holds = !access.type || any_of(accessed, [&](LeafId leaf) { return can_hold(own, leaf); });
    in_filler |= is_storage(scalar, program);
    held |= holds;
    if (!holds || (access.type && !any_of(accessed, [&](LeafId leaf) { return is_same_place(own, leaf); })))
      return;
    // Nothing is known of what lies in a number's bytes, or in a filler's.
    const bool has_type = !leaves_[own].is_number() && !scalar.is_filler;
    places.push_back(!has_type         ? AccessTypeId()
                     : scalar.in_union ? declared_unions_.at(scalar.in_union)
                                       : declared_fields_[own]);
  });
  if (!held && !(in_filler && fits)) return std::nullopt;
  sort_unique(places);
  // Where the offset alone tells the field, all that may touch it share its cell.
  const bool is_one_field =
      places.size() == 1 && places.front() && (!in_filler || !access.type || access.at.exact());
  return is_one_field && unchanged != kNumberAccess ? places.front() : unchanged;
}

bool TypeRules::has_field(ObjectId object, AccessTypeId type) const {
  if (layouts_[object] == kUndeclared || layouts_[object] == kHeap) return true;
  const Layout& layout = declared_[layouts_[object]];
  if (layout.holds.empty()) layout.holds.resize(types_.size());
  uint8_t& known = layout.holds[type.index];
  if (known == 0) {
    const std::vector<LeafId>& accessed = leaves_of(type);
    const auto is_accessed = [&](LeafId own) {
      return any_of(accessed, [&](LeafId leaf) { return can_hold(own, leaf); });
    };
    // Generated code has records with thousands of fields, so the field itself is looked up first.
    known = 1 + (!leaves_[accessed.front()].is_field() ||
                 std::ranges::binary_search(layout.leaves, accessed.front()) ||
                 any_of(layout.leaves, is_accessed));
  }
  return known == 2;
}

}  // namespace aliasfi
