#include "ask/clients/classes.h"

#include "base/support/algorithm.h"
#include "program/ir/addresses.h"

namespace aliasfi {

Set Sinks::overlapping(AddressId target) {
  Memory& memory = solution_.workspace.memory;
  const Address& address = memory[target];
  std::vector<uint32_t> found;
  if (is_external(target)) {
    for (AddressId other : IdRange<AddressId>{0, memory.address_count()})
      if (is_known_outside(solution_, memory[other].object)) found.push_back(other.index);
  } else {
    for (AddressId other : memory.addresses_of(address.object))
      if (may_be_same(solution_.program, memory[other], address)) found.push_back(other.index);
    if (is_known_outside(solution_, address.object))
      found.insert(found.end(), {kExternal.index, kElided.index});
  }
  return solution_.workspace.sets.of(std::move(found));
}

Set Sinks::reached_from(Set targets) {
  SetStore& sets = solution_.workspace.sets;
  return memoised(reached_, targets, [&] {
    if (!sets.is_leaf(targets)) {
      const auto [low, high] = sets.halves(targets);
      const Set first = reached_from(low);
      return sets.unite(first, reached_from(high));
    }
    Set all;
    sets.for_each<AddressId>(targets, [&](AddressId target) {
      all = sets.unite(
          all, sets.size(targets) == 1 ? overlapping(target) : reached_from(sets.single(target.index)));
    });
    return all;
  });
}

std::vector<AliasClass> alias_classes(Solution& solution, Names& names) {
  SetStore& sets = solution.workspace.sets;
  const std::vector<PointerVariable> variables = pointer_variables(solution, names);
  Sinks sinks(solution);
  HashMap<Set, AliasClass> by_sinks;
  Set all_targets;
  for (const PointerVariable& variable : variables) {
    AliasClass& found = by_sinks[sinks.reached_from(variable.targets)];
    found.members.push_back('*' + variable.name);
    found.targets = sets.unite(found.targets, variable.targets);
    all_targets = sets.unite(all_targets, variable.targets);
  }
  sets.for_each<AddressId>(all_targets, [&](AddressId target) {
    if (const auto found = by_sinks.find(sinks.reached_from(sets.single(target.index)));
        found != by_sinks.end())
      found.value().members.push_back(names.address(target));
  });
  std::vector<AliasClass> classes;
  for (auto [reached, found] : by_sinks) {
    sort_unique(found.members);
    if (found.members.size() > 1) classes.push_back(std::move(found));
  }
  std::ranges::sort(classes, {}, &AliasClass::members);
  return classes;
}

}  // namespace aliasfi
