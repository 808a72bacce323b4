#include "solve/memory/cells.h"

#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

constexpr int64_t kBucketBytes = 64;

bool is_short(const Span& span) {
  return span.content != Content::Text && span.end() - span.at.first <= kBucketBytes;
}

uint64_t bucket(ObjectId object, int64_t offset) {
  return mix(object.index, (offset + kBucketBytes) / kBucketBytes);
}

}  // namespace

Cell Cells::whole(ObjectId object, AccessTypeId type) const {
  const int64_t size = program_.objects[object].size;
  return {object, {Offsets::series(0, (size == 0 ? kFar : size) - 1, 1), 1, Content::Bytes, type}};
}

bool Cells::has_too_many(const Cell& cell) {
  const PerObject& object = objects_[cell.object];
  if (cell.span.content == Content::Text) return false;
  if (cell.span.type == kRawAccess) return limits_.reached(Limit::RawCells, object.raw_count);
  if (!TypeRules::is_typed(cell.span.type))
    return !is_short(cell.span) && limits_.reached(Limit::LongCells, object.long_untyped.size());
  const auto alike = typed_.find(pair_key(cell.object, cell.span.type));
  return alike != typed_.end() && program_.rules->holds_any_type(cell.object) &&
         limits_.reached(Limit::CellsOfOneType, alike->second.size());
}

CellId Cells::add(const Cell& wanted) {
  if (const auto known = ids_.find(wanted); known != ids_.end()) return known->second;
  const Cell cell = has_too_many(wanted) ? whole(wanted.object, wanted.span.type) : wanted;
  return memoised(ids_, cell, [&] {
    const CellId id = cells_.add(cell);
    overlapping_.add({id});
    link_overlaps(id);
    return id;
  });
}

CellId Cells::add_unlinked(const Cell& cell) {
  return memoised(unlinked_ids_, cell, [&] {
    objects_[cell.object].all.emplace_back(cells_.size());
    overlapping_.add({CellId(cells_.size())});
    unlinked_.resize(cells_.size());
    unlinked_.push_back(true);
    return cells_.add(cell);
  });
}

// A move has both accesses, so the first alone tells constant propagation all that it needs.
bool Cells::is_number_and_its_move(const Cell& number, const Cell& move) const {
  return number.span.type == kNumberAccess && TypeRules::is_typed(move.span.type) &&
         program_.rules->is_moved_number(move.span.type);
}

void Cells::link(CellId id, const std::vector<CellId>& others) {
  const Cell& cell = cells_[id];
  for (CellId other : others) {
    if (cells_[other].object != cell.object || !overlap(cells_[other].span, cell.span)) continue;
    if (is_number_and_its_move(cell, cells_[other]) || is_number_and_its_move(cells_[other], cell)) continue;
    overlapping_[other].push_back(id);
    overlapping_[id].push_back(other);
  }
}

void Cells::link_overlaps(CellId id) {
  const Cell& cell = cells_[id];
  PerObject& object = objects_[cell.object];
  object.all.push_back(id);
  object.raw_count += cell.span.type == kRawAccess;
  // Numbers matter only to constant propagation, which keeps to variables.
  if (cell.span.type == kNumberAccess && program_.objects[cell.object].kind == ObjectKind::Heap) return;
  if (is_short(cell.span)) {
    link(id, object.long_untyped);
    for (int64_t near : {-kBucketBytes, int64_t{0}, kBucketBytes})
      if (const auto found = short_untyped_.find(bucket(cell.object, cell.span.at.first + near));
          found != short_untyped_.end())
        link(id, found->second);
  } else {
    link(id, object.untyped);
  }
  if (TypeRules::is_typed(cell.span.type)) return link_typed(id);
  link(id, object.typed);
  (is_short(cell.span) ? short_untyped_[bucket(cell.object, cell.span.at.first)] : object.long_untyped)
      .push_back(id);
  object.untyped.push_back(id);
}

// An allocator's block has cells of every type, and `*p` meets every field of its type. One list is short.
void Cells::link_typed(CellId id) {
  const Cell& cell = cells_[id];
  std::vector<CellId>& all = objects_[cell.object].typed;
  const std::vector<AccessTypeId>& meeting = program_.rules->meeting(cell.span.type);
  if (meeting.size() < all.size()) {
    for (AccessTypeId type : meeting)
      if (const auto found = typed_.find(pair_key(cell.object, type)); found != typed_.end())
        link(id, found->second);
  } else {
    std::vector<CellId> met;
    std::ranges::copy_if(all, std::back_inserter(met), [&](CellId other) {
      return program_.rules->meet(cell.span.type, cells_[other].span.type);
    });
    link(id, met);
  }
  all.push_back(id);
  typed_[pair_key(cell.object, cell.span.type)].push_back(id);
}

}  // namespace aliasfi
