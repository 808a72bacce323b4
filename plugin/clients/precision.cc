#include "clients/precision.h"

#include "clients/alias.h"
#include "clients/call_graph.h"
#include "support/algorithm.h"

namespace aliasfi {
namespace {

// Each pointer is paired with this many of those before it, so that a long function costs no square.
constexpr size_t kNeighbours = 8;

}  // namespace

Precision measure_precision(Solution& solution, const Table<FunctionId, bool>& counted) {
  const Program& program = solution.program;
  SetStore& sets = solution.workspace.sets;
  std::vector<uint32_t> escaped_objects;
  std::vector<uint32_t> code_objects;
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    if (object.holds_data() && solution.escaped(id)) escaped_objects.push_back(id.index);
    if (object.kind == ObjectKind::Function || object.kind == ObjectKind::Label)
      code_objects.push_back(id.index);
  }
  const Set escaped = sets.of(escaped_objects);
  const Set code = sets.of(code_objects);
  Precision result;
  HashMap<uint64_t, bool> aliases;
  for (FunctionId function : program.functions.ids()) {
    if (!counted[function]) continue;
    std::vector<Operand> recent;
    for (SiteId id : program.functions[function].sites) {
      const Site& site = program.sites[id];
      if (!site.indirect || (site.kind != SiteKind::Load && site.kind != SiteKind::Store)) continue;
      const Set targets = solution.points_to(site.pointer);
      const bool external = solution.has_external(targets);
      ++result.dereferences;
      result.external_dereferences += external;
      result.dereference_targets += sets.size(sets.unite(
          sets.subtract(solution.workspace.memory.objects_in(targets), code), external ? escaped : Set()));
      if (contains(recent, site.pointer)) continue;
      for (Operand earlier : recent) {
        const Set other = solution.points_to(earlier);
        ++result.pairs;
        result.no_alias_pairs += !memoised(aliases, uint64_t{targets.index} << 32 | other.index,
                                           [&] { return may_alias(solution, targets, other); });
      }
      if (recent.size() == kNeighbours) recent.erase(recent.begin());
      recent.push_back(site.pointer);
    }
  }
  for (const CallEntry& call : CallGraph(solution).calls) {
    if (!call.indirect || call.via || !counted[solution.workspace.placement.function(call.statement)])
      continue;
    ++result.indirect_calls;
    result.indirect_edges += call.targets.size();
  }
  return result;
}

}  // namespace aliasfi
