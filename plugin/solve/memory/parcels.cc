#include "solve/memory/parcels.h"

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

Set Parcels::of(CellId id) {
  if (!parcels_.grown(id).empty()) return parcels_[id];
  const Cell cell = memory_[id];
  const TypeRules& rules = *program_.rules;
  const AccessTypeId own = cell.span.type ? cell.span.type : kNumberAccess;
  uint32_t& next = types_.grown(own).next;
  if (next % kRun == 0) {
    next = cells_.size();
    cells_.resize(next + kRun);
  }
  cells_[next] = id;
  const Set parcel = parcels_[id] = sets_.single(kFirst + next++);
  types_[own].all = sets_.unite(types_[own].all, parcel);
  for (AccessTypeId type : rules.meeting(own))
    if (types_.grown(type).is_unseen.insert(own).second) types_[type].unseen.push_back(own);
  const TypeId declared = program_.objects[cell.object].type;
  if (declared && !program_.types[declared].is_aggregate())
    from_declared_ = sets_.unite(from_declared_, parcel);
  return parcel;
}

Set Parcels::opened_by(const Cell& reader, Set parcels) {
  const AccessTypeId type = reader.span.type;
  if (parcels.empty() || type == kNumberAccess) return {};
  const TypeRules& rules = *program_.rules;
  if (!TypeRules::is_typed(type) || rules.converting.contains(reader.object) ||
      (rules.is_packed(type) && rules.unpacked.contains(reader.object) &&
       program_.objects[reader.object].type))
    return parcels;
  OfType& own = types_.grown(type);
  for (AccessTypeId other : std::exchange(own.unseen, {}))
    own.opened = sets_.unite(own.opened, types_[other].all);
  own.is_unseen.clear();
  const Set opened = sets_.intersect(parcels, own.opened);
  return rules.is_packed(type) ? sets_.unite(opened, sets_.intersect(parcels, from_declared_)) : opened;
}

}  // namespace aliasfi
