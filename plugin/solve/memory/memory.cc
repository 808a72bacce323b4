#include "solve/memory/memory.h"

#include <numeric>

#include "base/support/algorithm.h"
#include "program/ir/addresses.h"
#include "program/ir/layout.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {

Memory::Memory(const PreparedProgram& program, SetStore& sets, Limits& limits)
    : program_(program),
      sets_(sets),
      limits_(limits),
      objects_(program.objects.size()),
      cells_(program, limits) {
  address({kExternalObject, {}});
  addresses_.add(addresses_[kExternal]);
  // Functions travel together, in tables, so neighbouring numbers keep their sets dense.
  std::vector<uint32_t> functions;
  for (ObjectId object : program.objects.ids()) {
    if (program.objects[object].kind == ObjectKind::Function)
      functions.push_back(address({object, {}}).index);
    objects_[object].is_kept_apart = program.objects[object].has(Role::Modelled);
    if (program.objects[object].has(Role::MayHoldCode))
      outside_code_ = sets.with(outside_code_, object.index);
  }
  functions_ = sets.of(std::move(functions));
  if (program.rules) number_whole_objects();
  std::vector<uint32_t> literals;
  for (const Address& constant : program.constants)
    if (constant.literal != kEmptyString) literals.push_back(address(constant).index);
  literals_ = sets.of(std::move(literals));
  for (const Address& constant : program.constants) constants_.push_back(address(constant));
}

// Crowds consist of these, and an access of one type keeps those that hold any: so they come first.
void Memory::number_whole_objects() {
  for (const bool holds_any : {true, false})
    for (ObjectId object : program_.objects.ids())
      if ((program_.objects[object].holds_data() && program_.rules->holds_any_type(object)) == holds_any)
        anywhere_in(object);
  // An open layout says something only about a pointer to its block's start.
  for (ObjectId object : program_.objects.ids())
    if (program_.rules->is_open(object)) address({object, {}});
  std::vector<uint32_t> all(addresses_.size());
  std::iota(all.begin(), all.end(), 0);
  whole_objects_ = sets_.of(std::move(all));
  objects_[program_.rules->pool()].is_pooled = objects_[program_.rules->pool()].is_blurred = true;
}

Address Memory::normalised(Address address) const {
  const Object& object = program_.objects[address.object];
  if (address.object == kLiteralsObject) return {.object = address.object, .literal = address.literal};
  if (!object.holds_data()) return {address.object, {}};
  if (is_start_of_open_block(address)) return {.object = address.object, .reuse = address.reuse};
  if (address.reuse != Reuse::None && !program_.rules->is_open(address.object))
    return {.object = address.object, .at = Offsets::anywhere(), .reuse = address.reuse};
  address.reuse = Reuse::None;
  if (object.has(Role::Outside) || objects_[address.object].is_blurred)
    return {address.object, Offsets::anywhere()};
  const Offsets& at = address.at;
  const bool past_end = object.size != 0 && at.first > object.size;
  // Compilers and Fortran's descriptors form addresses outside an object on the way to one inside it.
  if (!at.endless() && (at.first < 0 || past_end)) address.at = Offsets::anywhere();
  if (!program_.rules || address.at.endless()) address.array = {};
  address.names_member &= address.at == Offsets() && object.type;
  return address;
}

bool Memory::is_start_of_open_block(const Address& address) const {
  return program_.rules && address.at == Offsets() && address.array.size == 0 &&
         program_.rules->is_open(address.object);
}

AddressId Memory::of_any_type_in(ObjectId object) {
  return program_.rules ? reused(anywhere_in(object), {}) : anywhere_in(object);
}

AddressId Memory::reused(AddressId id, AccessTypeId type) {
  const TypeRules& rules = *program_.rules;
  const ObjectId block = addresses_[id].object;
  // Only text needs a mark for a listed record. The other blocks hold those anyway.
  if (rules.is_field(type) ? !rules.is_text(block) : !rules.has_layout(block)) return id;
  Address again = addresses_[id];
  again.reuse = std::max(again.reuse, rules.is_field(type) ? Reuse::AsListed : Reuse::AsAny);
  return address(again);
}

AddressId Memory::address(const Address& raw) {
  const Address address = normalised(raw);
  return memoised(address_ids_, address, [&] {
    objects_[address.object].addresses.emplace_back(addresses_.size());
    if (is_merged(address.object)) in_pool_ = sets_.with(in_pool_, addresses_.size());
    return addresses_.add(address);
  });
}

AddressId Memory::shift(AddressId from, const Span& by, uint32_t flags) {
  const Address base = leaving_array(addresses_[from], by.type);
  const Object& object = program_.objects[base.object];
  if (!object.holds_data() || base.at == Offsets::anywhere())
    return base.at == addresses_[from].at ? from : address(base);
  const bool stays = by.at == Offsets();
  const bool member = (flags & Statement::kMember) != 0;
  Address to = normalised(moved(base, by, flags));
  if (const auto known = address_ids_.find(to); known != address_ids_.end()) return known->second;
  // A C++ class's table has no type. Its size bounds the number of its slots.
  if (object.has(Object::kReadOnly) && !object.type && object.size != 0 && to.at.exact()) return address(to);
  PerObject& counts = objects_[base.object];
  const bool steps_in_types = program_.rules && !member;
  if (steps_in_types && limits_.reached(Limit::TypedSteps, counts.steps) && is_solving_ &&
      program_.rules->holds_any_type(base.object))
    blur(base.object);
  if (limits_.reached(Limit::StridedAddresses, counts.computed_addresses) ||
      (steps_in_types && limits_.reached(Limit::TypedSteps, counts.steps)))
    to = {base.object, Offsets::anywhere()};
  else if (!stays && (limits_.reached(member ? Limit::MemberAddresses : Limit::SteppedAddresses,
                                      counts.computed_addresses) ||
                      (steps_in_types && limits_.reached(Limit::TypedSteps, 2 * counts.steps))))
    to = {base.object, Offsets::multiples(std::gcd(to.at.stride, by.at.first), to.at.first)};
  const size_t before = addresses_.size();
  const AddressId result = address(to);
  counts.computed_addresses += addresses_.size() - before;
  counts.steps += member ? 0 : addresses_.size() - before;
  note_growth(base.object);
  return result;
}

// A declared object has no member of a record that it cannot hold.
bool Memory::has_member(AddressId record, const Span& member) {
  const Address address = leaving_array(addresses_[record], member.type);
  if (!TypeRules::is_typed(member.type)) return true;
  if (!program_.objects[address.object].type) return program_.rules->layout_allows(program_, address, member);
  if (program_.rules->holds_any_type(address.object) && program_.rules->has_room(address.object, member.type))
    return true;
  // The byte before counts too, as the address may be the end of an array.
  return (program_.rules->has_field(address.object, member.type) ||
          program_.rules->has_room(address.object, member.type)) &&
         (address.at == Offsets::anywhere() ||
          program_.rules->type_in(
              program_, address.object,
              {address.at + member.at + Offsets::exactly(-1), 2, member.content, member.type}));
}

bool Memory::can_have_been_accessed(AddressId pointer, const Statement& filter) {
  const ObjectId id = addresses_[pointer].object;
  const Object& object = program_.objects[id];
  const AccessTypeId type = program_.spans[filter.span].type;
  if (is_external(pointer)) return true;
  // A program may patch its code, but keeps no pointers in it or in a literal.
  if (!object.holds_data())
    return program_.rules->is_number(type) && !(id == kLiteralsObject && filter.has(Statement::kAfterStore));
  if (object.has(Object::kReadOnly) && filter.has(Statement::kAfterStore)) return false;
  if (!program_.rules->has_field(id, type) && !program_.rules->has_room(id, type)) return false;
  if (!object.type)
    return program_.rules->layout_allows(program_, addresses_[pointer], program_.spans[filter.span]);
  const std::optional<Span> bytes = bytes_at(addresses_[pointer], program_.spans[filter.span]);
  return !bytes || can_touch(id, *bytes);
}

Set Memory::in_contexts(Set callees, RegisterId call) {
  for (AddressId function : sets_.elements<AddressId>(functions_in(callees)))
    if (const auto copy = program_.called_contexts.find(pair_key(call, addresses_[function].object));
        copy != program_.called_contexts.end())
      callees =
          sets_.with(sets_.subtract(callees, sets_.single(function.index)), anywhere_in(copy->second).index);
  return callees;
}

Set Memory::shift(Set from, const Statement& statement) {
  if (statement.has(Statement::kOnlyCode)) return functions_in(from);
  if (statement.has(Statement::kToContext)) return in_contexts(from, statement.result);
  const Span& by = program_.spans[statement.span];
  const bool filters = statement.has(Statement::kAfterStore) || statement.has(Statement::kAfterLoad);
  const uint32_t kind = memoised(kinds_of_shift_, uint64_t{statement.flags} << 32 | statement.span.index,
                                 [&] { return static_cast<uint32_t>(kinds_of_shift_.size()); });
  // On a kernel the table would be a quarter of all memory, and most of its sets have long since grown.
  constexpr size_t kMostRemembered = 900'000;
  if (shifted_.size() > kMostRemembered) shifted_.clear();
  return sets_.map<AddressId>(from, shifted_, kind, [&](AddressId address) {
    if (statement.has(Statement::kForeignCode))
      return is_external(address) || sets_.contains(outside_code_, addresses_[address].object.index)
                 ? address
                 : AddressId();
    if (statement.has(Statement::kOnlyHandlers))
      return may_be_handler(program_, program_.objects[addresses_[address].object]) ? address : AddressId();
    if (statement.has(Statement::kReuses)) return reused(address, by.type);
    if (filters) return can_have_been_accessed(address, statement) ? address : AddressId();
    return has_member(address, by) ? shift(address, by, statement.flags) : AddressId();
  });
}

void Memory::note_growth(ObjectId id, AccessTypeId accessed) {
  PerObject& object = objects_[id];
  if (!program_.rules || !is_solving_ || object.is_pooled || object.is_kept_apart ||
      !program_.rules->has_filler(id) || program_.objects[id].has(Object::kReadOnly))
    return;
  // Whatever else a declared record has, only what is accessed in its filler counts.
  const bool holds_any = program_.rules->holds_any_type(id);
  if (!holds_any && (!TypeRules::is_typed(accessed) || program_.rules->has_field(id, accessed))) return;
  if (const int64_t record =
          TypeRules::is_typed(accessed) ? program_.rules->record_of(accessed) : Leaf::kNoRecord;
      !contains(object.records, record))
    object.records.push_back(record);
  if (limits_.reached(Limit::UnpooledRecords, object.records.size()))
    pool(id);
  else if (holds_any && (limits_.reached(Limit::UnblurredAddresses, object.computed_addresses) ||
                         limits_.reached(Limit::UnblurredCells, cells_.of(id).size())))
    blur(id);
}

void Memory::blur(ObjectId id) {
  if (std::exchange(objects_[id].is_blurred, true)) return;
  const AddressId whole = anywhere_in(id);
  std::vector<uint32_t> others;
  for (AddressId address : objects_[id].addresses)
    if (address != whole && addresses_[address].reuse == Reuse::None &&
        !is_start_of_open_block(addresses_[address]))
      others.push_back(address.index);
  superseded_ = sets_.unite(superseded_, sets_.of(std::move(others)));
}

bool Memory::is_merged(ObjectId id) const {
  return objects_[id].is_pooled && program_.rules->holds_any_type(id);
}

void Memory::pool(ObjectId id) {
  if (std::exchange(objects_[id].is_pooled, true)) return;
  pooled_.push_back(id);
  // A variable keeps its members' addresses, as these say which of the pool's cells an access gets.
  if (!is_merged(id)) return;
  blur(id);
  std::vector<uint32_t> own;
  for (AddressId address : objects_[id].addresses) own.push_back(address.index);
  in_pool_ = sets_.unite(in_pool_, sets_.of(std::move(own)));
}

bool Memory::is_crowd(Set pointers) {
  if (!program_.rules || !is_solving_ || sets_.size(pointers) < value_of(Limit::UncrowdedTargets))
    return false;
  return limits_.reached(Limit::UncrowdedTargets, sets_.size(pointers) - sets_.size(functions_in(pointers)));
}

void Memory::pool_crowd(Set pointers) {
  const Set unseen = sets_.subtract(pointers, crowded_);
  crowded_ = sets_.unite(crowded_, unseen);
  sets_.for_each<AddressId>(unseen, [&](AddressId pointer) {
    const ObjectId id = addresses_[pointer].object;
    const Object& object = program_.objects[id];
    // A copy to a member array stays in it. An undefined variable has escaped, and the pool would with it.
    const bool is_special = objects_[id].is_kept_apart || addresses_[pointer].array.size != 0 ||
                            object.definition == Definition::None || object.has(Object::kReadOnly) ||
                            object.has(Role::MayHoldCode);
    if (object.holds_data() && !is_special && program_.rules->holds_any_type(id)) pool(id);
  });
}

Set Memory::scattered(Set addresses) {
  return sets_.map<AddressId>(addresses, anywhere_in_, 0, [&](AddressId address) {
    // A member array keeps its bounds, so that a copy to it reaches no other member.
    const bool stays =
        is_external(address) || objects_[addresses_[address].object].is_kept_apart ||
        addresses_[address].reuse != Reuse::None || is_start_of_open_block(addresses_[address]) ||
        (addresses_[address].array.size != 0 && !objects_[addresses_[address].object].is_blurred);
    return stays ? address : anywhere_in(addresses_[address].object);
  });
}

Set Memory::coarsened(Set addresses) {
  const Set old = is_crowd(addresses) ? sets_.subtract(addresses, whole_objects_)
                                      : sets_.intersect(addresses, superseded_);
  if (old.empty()) return addresses;
  return sets_.unite(sets_.subtract(addresses, old), scattered(old));
}

Set Memory::with_few_literals(Set addresses) {
  if (sets_.size(addresses) < 2) return addresses;
  const Set listed = sets_.intersect(addresses, literals_);
  if (listed.empty()) return addresses;
  const AddressId any = anywhere_in(kLiteralsObject);
  return sets_.contains(addresses, any.index) || limits_.exceeded(Limit::ListedLiterals, sets_.size(listed))
             ? sets_.with(sets_.subtract(addresses, listed), any.index)
             : addresses;
}

Set Memory::objects_in(Set addresses) {
  return sets_.map<AddressId>(addresses, objects_in_, 0,
                              [&](AddressId address) { return addresses_[address].object; });
}

// Arithmetic that stays in a member array is for its elements. One that ends at a field of a record was
// container_of, with an offset whose sign was not known.
Address Memory::leaving_array(Address address, AccessTypeId accessed) const {
  if (address.array.of_characters && !address.at.exact() && program_.rules->is_field(accessed) &&
      program_.rules->has_field(address.object, accessed))
    return {address.object, Offsets::anywhere()};
  return address;
}

// Keeps the offsets from which at least one byte lies inside the object.
std::optional<Span> Memory::bytes_at(const Address& address, const Span& relative) const {
  const Object& object = program_.objects[address.object];
  Span span = accessed_through(leaving_array(address, relative.type), relative);
  const int64_t size = object.size == 0 ? kFar : object.size;
  int64_t first = span.at.first;
  const int64_t stride = span.at.stride;
  if (span.at.endless()) first -= (first + span.size - 1) / stride * stride * (span.size > stride);
  if (first + span.size <= 0 && stride != 0) first += (-first - span.size + stride) / stride * stride;
  const int64_t last = std::min(span.at.last, size - 1);
  if (first + span.size <= 0 || first > last) return std::nullopt;
  span.at = Offsets::series(first, last, stride);
  if (first < 0) span = Span::of(0, std::min(span.end(), size), span.content).as(span.type);
  if (span.at.exact()) span.size = std::min(span.size, size - span.at.first);
  return fold_arrays(program_, object, span);
}

CellId Memory::cell(AddressId pointer, const Span& relative) {
  const Address& address = addresses_[pointer];
  const ObjectId id = address.object;
  if (!program_.objects[id].holds_data()) return {};
  if (TypeRules::is_typed(relative.type) && !program_.rules->has_field(id, relative.type) &&
      !program_.rules->has_room(id, relative.type))
    return {};
  if (program_.rules && !program_.rules->layout_allows(program_, address, relative)) return {};
  if (objects_[id].is_pooled && objects_[id].is_blurred)
    return cells_.add_unlinked(cells_.whole(id, kNumberAccess));
  if (relative.content == Content::Text) return cells_.add({id, Span::text().as(relative.type)});
  const std::optional<Span> span =
      objects_[id].is_blurred ? cells_.whole(id, relative.type).span : bytes_at(address, relative);
  if (!span) return {};
  const Cell cell{id, *span};
  if (!program_.rules) return cells_.add(cell);
  if (objects_[id].is_pooled)
    return can_touch(id, *span) ? cells_.add_unlinked({id, span->as(kNumberAccess)}) : CellId();
  return program_.objects[id].type ? memoised(declared_cells_, cell, [&] { return typed_cell(cell); })
                                   : typed_cell(cell);
}

bool Memory::can_touch(ObjectId object, const Span& bytes) const {
  const TypeRules& rules = *program_.rules;
  // A checksum reads any variable word by word, and gets no address from it.
  return rules.type_in(program_, object, bytes) ||
         rules[rules.leaves_of(bytes.type).front()] == Leaf{.scalar = Type::kWord};
}

CellId Memory::typed_cell(Cell cell) {
  const std::optional<AccessTypeId> type = program_.rules->type_in(program_, cell.object, cell.span);
  if (!type) return can_touch(cell.object, cell.span) ? cells_.add_unlinked(cell) : CellId();
  cell.span.type = *type;
  const uint32_t before = cells_.count();
  const CellId id = cells_.add(cell);
  if (cells_.count() != before && *type != kNumberAccess && !program_.rules->is_opaque(*type))
    note_growth(cell.object, *type);
  return id;
}

// A literal holds no record that has a pointer.
bool Memory::touches(AddressId pointer, SpanId span) {
  const ObjectId object = addresses_[pointer].object;
  if (const AccessTypeId type = program_.spans[span].type; object == kLiteralsObject)
    return !program_.rules || !program_.rules->is_field(type) || program_.rules->is_number(type);
  if (program_.objects[object].kind == ObjectKind::Heap)
    return !program_.rules ||
           program_.rules->layout_allows(program_, addresses_[pointer], program_.spans[span]);
  return object == kExternalObject || cell(pointer, span);
}

Set Memory::cells_at(Set pointers, SpanId span) {
  return sets_.map<AddressId>(pointers, cells_at_, span.index,
                              [&](AddressId pointer) { return cell(pointer, span); });
}

CellId Memory::pool_cell(AccessTypeId type) {
  type = program_.rules->cell_type(type);
  return memoised(pool_cells_, type, [&] { return cells_.add(cells_.whole(program_.rules->pool(), type)); });
}

CellId Memory::storage(AddressId pointer, const Span& span) {
  const Address& address = addresses_[pointer];
  if (!objects_[address.object].is_pooled) {
    const CellId own = cell(pointer, span);
    return own && cells_.is_unlinked(own) ? CellId() : own;
  }
  if (!program_.rules->layout_allows(program_, address, span)) return {};
  if (!program_.objects[address.object].type || (is_merged(address.object) && span.type))
    return pool_cell(span.type);
  // A variable's own fields keep their types, and so does an initialiser.
  const std::optional<Span> bytes = bytes_at(address, span);
  const std::optional<AccessTypeId> type =
      bytes ? program_.rules->type_in(program_, address.object, *bytes) : std::nullopt;
  return type ? pool_cell(*type) : CellId();
}

Set Memory::storage_at(Set pointers, SpanId span) {
  return sets_.map<AddressId>(storage_of(pointers), storage_at_, span.index,
                              [&](AddressId pointer) { return storage(pointer, program_.spans[span]); });
}

Set Memory::storage_of(Set pointers) {
  if (!program_.rules || sets_.size(pointers) == 1) return pointers;
  pointers = sets_.subtract(pointers, functions_);
  const Set apart = sets_.subtract(pointers, in_pool_);
  return apart == pointers ? pointers : sets_.with(apart, anywhere_in(program_.rules->pool()).index);
}

}  // namespace aliasfi
