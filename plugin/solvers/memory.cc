#include "solvers/memory.h"

#include <numeric>

#include "ir/layout.h"

namespace aliasfi {
namespace {

// Arithmetic in a cycle would make addresses without end. Past these counts an object's new addresses
// keep only their stride, and then nothing.
constexpr uint32_t kMostStepped = 24;
constexpr uint32_t kMostMembers = 96;
constexpr uint32_t kMostStrided = 112;
// An object whose pointers are badly mixed up would get a cell for every field of every type.
constexpr size_t kMostLongCells = 96;
constexpr int64_t kBucketBytes = 64;

bool is_short(const Span& span) {
  return span.content != Content::Text && span.end() - span.at.first <= kBucketBytes;
}

uint64_t bucket(ObjectId object, int64_t offset) {
  return mix(object.index, (offset + kBucketBytes) / kBucketBytes);
}

}  // namespace

Memory::Memory(const Program& program, SetStore& sets)
    : program_(program), sets_(sets), objects_(program.objects.size()) {
  address({kExternalObject, {}});
  addresses_.add(addresses_[kExternal]);
  // Functions travel together, in tables, so neighbouring numbers keep their sets dense.
  std::vector<uint32_t> functions;
  for (ObjectId object : program.objects.ids())
    if (program.objects[object].kind == ObjectKind::Function)
      functions.push_back(address({object, {}}).index);
  functions_ = sets.of(std::move(functions));
  for (const Address& constant : program.constants) constants_.push_back(address(constant));
}

Address Memory::normalised(Address address) const {
  const Object& object = program_.objects[address.object];
  if (!object.holds_data()) return {address.object, {}};
  const Offsets& at = address.at;
  const bool past_end = object.size != 0 && at.first > object.size;
  // Compilers and Fortran's descriptors form addresses outside an object on the way to one inside it.
  if (!at.endless() && (at.first < 0 || past_end)) address.at = Offsets::anywhere();
  address.names_member &= address.at == Offsets() && object.type;
  return address;
}

AddressId Memory::address(const Address& raw) {
  const Address address = normalised(raw);
  return memoised(address_ids_, address, [&] {
    objects_[address.object].addresses.emplace_back(addresses_.size());
    return addresses_.add(address);
  });
}

AddressId Memory::shift(AddressId from, const Offsets& by, bool member) {
  const Address base = addresses_[from];
  const Object& object = program_.objects[base.object];
  if (object.kind == ObjectKind::Token) return {};
  if (!object.holds_data()) return from;
  const bool stays = by == Offsets();
  Address moved = normalised({base.object, base.at + by, stays && (member || base.names_member)});
  if (const auto known = address_ids_.find(moved); known != address_ids_.end()) return known->second;
  uint32_t& computed = objects_[base.object].computed_addresses;
  if (computed >= kMostStrided)
    moved = {base.object, Offsets::anywhere()};
  else if (computed >= (member ? kMostMembers : kMostStepped) && !stays)
    moved = {base.object, Offsets::multiples(std::gcd(moved.at.stride, by.first), moved.at.first)};
  const size_t before = addresses_.size();
  const AddressId result = address(moved);
  computed += addresses_.size() - before;
  return result;
}

Set Memory::shift(Set from, const Statement& statement) {
  const bool member = statement.has(Statement::kMember);
  const Offsets& by = program_.spans[statement.span].at;
  return sets_.map<AddressId>(from, shifted_, statement.span.index * 2 + member,
                              [&](AddressId address) { return shift(address, by, member); });
}

Set Memory::objects_in(Set addresses) {
  return sets_.map<AddressId>(addresses, objects_in_, 0,
                              [&](AddressId address) { return addresses_[address].object; });
}

CellId Memory::cell(AddressId pointer, SpanId span) { return cell(pointer, program_.spans[span]); }

CellId Memory::cell(AddressId pointer, const Span& relative) {
  const Address& address = addresses_[pointer];
  const Object& object = program_.objects[address.object];
  if (!object.holds_data()) return {};
  if (relative.content == Content::Text) return intern({address.object, Span::text()});
  Span span = address.at + relative;
  const int64_t size = object.size == 0 ? kFar : object.size;
  // Keeps the offsets from which at least one byte lies inside.
  int64_t first = span.at.first;
  const int64_t stride = span.at.stride;
  if (span.at.endless()) first -= (first + span.size - 1) / stride * stride * (span.size > stride);
  if (first + span.size <= 0 && stride != 0) first += (-first - span.size + stride) / stride * stride;
  const int64_t last = std::min(span.at.last, size - 1);
  if (first + span.size <= 0 || first > last) return {};
  span.at = Offsets::series(first, last, stride);
  if (first < 0) span = Span::of(0, std::min(span.end(), size), span.content);
  if (span.at.exact()) span.size = std::min(span.size, size - span.at.first);
  const Cell cell{address.object, fold_arrays(program_, object, span)};
  if (objects_[cell.object].long_cells.size() < kMostLongCells || is_short(cell.span) ||
      cell_ids_.contains(cell))
    return intern(cell);
  return intern({cell.object, {Offsets::series(0, size - 1, 1), 1, Content::Bytes}});
}

Set Memory::cells_at(Set pointers, SpanId span) {
  return sets_.map<AddressId>(pointers, cells_at_, span.index,
                              [&](AddressId pointer) { return cell(pointer, span); });
}

CellId Memory::intern(const Cell& cell) {
  return memoised(cell_ids_, cell, [&] {
    const CellId id = cells_.add(cell);
    overlapping_.add({id});
    link_overlaps(id);
    return id;
  });
}

void Memory::link_overlaps(CellId id) {
  const Cell& cell = cells_[id];
  PerObject& object = objects_[cell.object];
  const auto link = [&](const std::vector<CellId>& others) {
    for (CellId other : others) {
      if (cells_[other].object != cell.object || !overlap(cells_[other].span, cell.span)) continue;
      overlapping_[other].push_back(id);
      overlapping_[id].push_back(other);
    }
  };
  if (is_short(cell.span)) {
    link(object.long_cells);
    for (int64_t near : {-kBucketBytes, int64_t{0}, kBucketBytes})
      if (const auto found = short_cells_.find(bucket(cell.object, cell.span.at.first + near));
          found != short_cells_.end())
        link(found->second);
    short_cells_[bucket(cell.object, cell.span.at.first)].push_back(id);
  } else {
    link(object.cells);
    object.long_cells.push_back(id);
  }
  object.cells.push_back(id);
}

}  // namespace aliasfi
