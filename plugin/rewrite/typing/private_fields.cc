// Which fields unknown code leaves alone: those of the records that it does not know (public_records.h),
// unless the program shows it one by other means.
#include "base/support/algorithm.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {

Table<LeafId, bool> TypeRules::private_leaves(const PublicRecords& known,
                                              const Table<LeafId, std::vector<LeafId>>& met) const {
  HashSet<uint64_t> written;
  for (LeafId id : leaves_.ids())
    if (facts_[id].is_written) written.insert(leaves_[id].record);
  const auto is_public = [&](LeafId id) {
    const Leaf& leaf = leaves_[id];
    const Facts& facts = facts_[id];
    const LeafId bare = bare_leaf(leaf.scalar);
    // What the program reads and never writes is somebody else's, whose record it has copied out.
    const bool is_never_written =
        !written.contains(leaf.record) || (leaf.is_pointer() && !facts.is_written && !facts.is_named);
    return known.has(leaf.record, leaf.scalar) || is_never_written || facts.is_given ||
           (facts.is_named && bare && facts_[bare].is_given);
  };
  Table<LeafId, bool> is_private;
  for (LeafId id : leaves_.ids())
    is_private.push_back(leaves_[id].is_field() && !is_public(id) && !any_of(met[id], [&](LeafId other) {
                           return leaves_[other].is_field() &&
                                  known.has(leaves_[other].record, leaves_[other].scalar);
                         }));
  return is_private;
}

void TypeRules::find_private_types(const PreparedProgram& program, const PublicRecords& known,
                                   const Table<LeafId, std::vector<LeafId>>& met) {
  const Table<LeafId, bool> is_private_leaf = private_leaves(known, met);
  if (!contains(is_private_leaf, true)) return;
  for (Layout& layout : declared_)
    layout.has_private = any_of(
        layout.leaves, [&](LeafId leaf) { return is_private_leaf[leaf] && !leaves_[leaf].is_number(); });
  for (Entry& entry : types_)
    entry.is_private =
        !entry.leaves.empty() && !any_of(entry.leaves, [&](LeafId leaf) { return !is_private_leaf[leaf]; });
  // A private number may still be moved as part of a pointer, which its parcels take care of.
  const auto holds_private = [&](AccessTypeId type) { return is_private(type) && !is_opaque(type); };
  const AccessType foreign{.kind = AccessKind::Foreign};
  const IdRange<AccessTypeId> others = types_.ids();
  foreign_ = intern(program, {leaf_of(program, foreign)}, true, foreign);
  for (AccessTypeId type : others) {
    types_[type].meets_private = any_of(meeting(type), holds_private);
    if (!is_typed(type) || cell_type(type) != type || holds_private(type)) continue;
    types_[type].meeting.push_back(foreign_);
    types_[foreign_].meeting.push_back(type);
  }
  types_[foreign_].meeting.push_back(foreign_);
}

}  // namespace aliasfi
