#include "ask/clients/precision.h"

#include "ask/clients/alias.h"
#include "ask/clients/call_graph.h"
#include "base/support/algorithm.h"
#include "program/ir/contexts.h"

namespace aliasfi {
namespace {

// Each pointer is paired with this many of those before it, so that a long function costs no square.
constexpr size_t kNeighbours = 8;

}  // namespace

Precision measure_precision(Solution& solution, const Table<FunctionId, bool>& counted) {
  const PreparedProgram& program = solution.program;
  SetStore& sets = solution.workspace.sets;
  std::vector<uint32_t> escaped_objects;
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    if (object.holds_data() && !is_hidden_copy(object) && solution.escaped(id))
      escaped_objects.push_back(id.index);
  }
  const Set escaped = sets.of(escaped_objects);
  Memory& memory = solution.workspace.memory;
  // The contexts' copies of a block are one target for each name that they have.
  HashMap<StringId, ObjectId> first_with_name;
  for (ObjectId id : program.objects.ids())
    if (program.objects[id].kind == ObjectKind::Heap) first_with_name.emplace(program.objects[id].name, id);
  HashMap<uint64_t, Set> touched_objects;
  // The objects that the dump lists for the access.
  const auto touched = [&](Set pointers, SpanId span) {
    return sets.map<AddressId>(pointers, touched_objects, span.index, [&](AddressId pointer) {
      const ObjectId object = memory[pointer].object;
      if (!memory.touches(pointer, span)) return ObjectId();
      return program.objects[object].copying.source ? first_with_name.at(program.objects[object].name)
                                                    : object;
    });
  };
  Precision result;
  std::vector<uint32_t> counts;
  HashMap<uint64_t, bool> aliases;
  for (FunctionId function : program.source_functions()) {
    if (!counted[function]) continue;
    std::vector<Operand> recent;
    for (SiteId id : program.functions[function].sites) {
      const Site& site = program.sites[id];
      if (!site.indirect || (site.kind != SiteKind::Load && site.kind != SiteKind::Store)) continue;
      const Set targets = solution.points_to(site.pointer);
      const bool external = solution.has_external(targets);
      ++result.dereferences;
      result.external_dereferences += external;
      counts.push_back(sets.size(sets.unite(touched(targets, site.span), external ? escaped : Set())));
      result.dereference_targets += counts.back();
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
  std::ranges::sort(counts);
  result.median_targets = counts.empty() ? 0 : counts[counts.size() / 2];
  for (const CallEntry& call : CallGraph(solution).calls) {
    if (!call.indirect || call.via || !counted[solution.workspace.placement.function(call.statement)])
      continue;
    ++result.indirect_calls;
    result.indirect_edges += call.targets.size();
    result.external_calls += call.external;
  }
  return result;
}

}  // namespace aliasfi
