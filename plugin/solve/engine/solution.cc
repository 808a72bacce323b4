#include "solve/engine/solution.h"

namespace aliasfi {

bool is_unknown_code(const Object& callee) {
  return callee.kind == ObjectKind::External || (callee.kind == ObjectKind::Function && !callee.body);
}

Set Solution::held_by(ObjectId object) {
  Set held;
  for (const auto& [cell, part] : written_cells(object)) held = workspace.sets.unite(held, part);
  return held;
}

Callees Solution::callees(const Call& call) {
  const Set values = values_of(call.callee);
  Callees found{{}, has_unknown_code(values)};
  Set functions = workspace.memory.functions_in(values);
  // Where sets are coarsened depends on the order of the solve. Both answers are sound.
  if (const Set before = refined ? refined->values_of(call.callee) : values; !has_external(before))
    functions = workspace.sets.intersect(functions, before);
  workspace.sets.for_each<AddressId>(functions, [&](AddressId address) {
    const ObjectId function = workspace.memory[address].object;
    if (!workspace.signatures.can_call(call, program.objects[function])) return;
    found.functions.push_back(function);
    found.unknown |= call.kind != CallKind::Modelled && is_unknown_code(program.objects[function]);
  });
  return found;
}

}  // namespace aliasfi
