#include "solve/memory/parcels.h"

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

bool Parcels::is_librarys(const Cell& cell) const {
  const Object& object = program_.objects[cell.object];
  return program_.unknown_memory && !cell.span.type &&
         (object.kind == ObjectKind::Heap ? object.has(Role::Modelled)
                                          : object.has(Role::Outside) && !object.has(Role::Storage));
}

Set Parcels::of(CellId id) {
  if (!parcels_.grown(id).empty()) return parcels_[id];
  const Cell cell = memory_[id];
  const TypeRules& rules = *program_.rules;
  const AccessTypeId own = cell.span.type      ? cell.span.type
                           : is_librarys(cell) ? rules.foreign_type()
                                               : kNumberAccess;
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
  if (TypeRules::is_typed(cell.span.type)) sort_by_scalar(cell, parcel);
  return parcel;
}

void Parcels::sort_by_scalar(const Cell& cell, Set parcel) {
  const TypeRules& rules = *program_.rules;
  const Copied source = rules.is_copied(cell.object, CopyEnd::Source)
                            ? Copied::Alone
                            : rules.copied(cell.span.type, CopyEnd::Source);
  for (Copied target : {Copied::Never, Copied::WithItsRecord, Copied::Alone}) {
    if (!can_be_copied_between(source, target)) continue;
    ByScalar& sorted = copied_to_[static_cast<int>(target)];
    sorted.all = sets_.unite(sorted.all, parcel);
    for (LeafId leaf : rules.leaves_of(cell.span.type)) {
      const int64_t scalar = rules[leaf].scalar;
      const auto add_to = [&](Set& parcels) { parcels = sets_.unite(parcels, parcel); };
      add_to(sorted.by_identity[scalar]);
      if (target != Copied::Never && may_be_any_pointer(cell.span.type, source))
        add_to(sorted.of_any_pointer);
    }
  }
}

// GCC copies a pointer into and out of bytes as a word.
bool Parcels::may_be_any_pointer(AccessTypeId type, Copied how) const {
  const TypeRules& rules = *program_.rules;
  const TypeId scalar = rules.example_of(type).scalar;
  return rules.is_slot(type, how) ||
         (rules.is_packed(type) && rules[rules.leaves_of(type).front()].scalar == Type::kWord) ||
         (how != Copied::Never && scalar && program_.types[scalar].lacks_prototype);
}

Set Parcels::copied_with_records() const { return copied_to_[static_cast<int>(Copied::WithItsRecord)].all; }

Set Parcels::opened_by(const Cell& reader, Set parcels) {
  const AccessTypeId type = reader.span.type;
  if (parcels.empty() || type == kNumberAccess) return {};
  const TypeRules& rules = *program_.rules;
  if (!TypeRules::is_typed(type)) return parcels;
  if (rules.is_copied(reader.object, CopyEnd::Target))
    return program_.types[program_.objects[reader.object].type].kind == TypeKind::Pointer
               ? parcels
               : sets_.intersect(parcels, copied_with_records());
  OfType& own = types_.grown(type);
  for (AccessTypeId other : std::exchange(own.unseen, {}))
    own.opened = sets_.unite(own.opened, types_[other].all);
  own.is_unseen.clear();
  Set opened = sets_.intersect(parcels, own.opened);
  // C++ allows no copy of another field into a table's pointer.
  if (is_table_pointer(program_, rules.example_of(type))) return opened;
  const Copied target = rules.copied(type, CopyEnd::Target);
  ByScalar& copied = copied_to_[static_cast<int>(target)];
  const auto open = [&](Set alike) { opened = sets_.unite(opened, sets_.intersect(parcels, alike)); };
  open(may_be_any_pointer(type, target) ? copied_with_records() : copied.of_any_pointer);
  for (LeafId leaf : rules.leaves_of(type))
    if (!rules[leaf].is_number()) open(copied.by_identity[rules[leaf].scalar]);
  return opened;
}

}  // namespace aliasfi
