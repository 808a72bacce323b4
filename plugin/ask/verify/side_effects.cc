#include "ask/verify/side_effects.h"

#include "base/support/algorithm.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// One site that touches more places of an object walks an array, whose elements share a cell.
constexpr size_t kPlacesOfASite = 4;

}  // namespace

ObjectId SideEffectCheck::node_of(SiteId site) const {
  return symbol_of(program_, solution_.workspace.placement.function(program_.sites[site].statement));
}

void SideEffectCheck::note_access(SiteId site, ObjectId object, const Span& bytes) {
  std::set<Span>& places = bytes_[{site, object}];
  if (places.size() < kPlacesOfASite) places.insert(bytes);
}

bool SideEffectCheck::has_effect(const Lack& touch) const {
  const Effects& effects = modref_.of_function(touch.function);
  const Touched& touched =
      program_.sites[touch.site].kind == SiteKind::Store ? effects.modified : effects.used;
  const Workspace& workspace = solution_.workspace;
  return (touched.external && solution_.escaped(touch.object)) ||
         any_of(workspace.memory.cells_of(touch.object), [&](CellId cell) {
           return overlap(workspace.memory[cell].span, touch.bytes) &&
                  workspace.sets.contains(touched.cells, cell.index);
         });
}

std::vector<SideEffectCheck::Lack> SideEffectCheck::run() {
  std::vector<Lack> lacks;
  HashSet<uint64_t> checked;
  for (const auto& [access, places] : bytes_) {
    const auto [site, id] = access;
    const Object& object = program_.objects[id];
    const bool stores = program_.sites[site].kind == SiteKind::Store;
    for (const Span& bytes : places) {
      for (std::vector<ObjectId> pending = {node_of(site)}; !pending.empty();) {
        const Lack touch{site, id, bytes, take_last(pending)};
        if (object.kind == ObjectKind::Local && symbol_of(program_, object.owner) == touch.function) continue;
        if (!checked.insert(mix(pair_key(touch.function, id), bytes.hash() * 2 + stores)).second) continue;
        if (!has_effect(touch)) lacks.push_back(touch);
        // A local that is gone by then is no side effect of the functions further up.
        if (object.kind != ObjectKind::Local)
          pending.insert(pending.end(), callers_[touch.function].begin(), callers_[touch.function].end());
      }
    }
  }
  return lacks;
}

}  // namespace aliasfi
