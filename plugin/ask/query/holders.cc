#include "ask/query/holders.h"

#include "ask/clients/call_graph.h"
#include "program/ir/contexts.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {

Holders find_holders(Solution& solution, Names& names, const Place& variable) {
  const PreparedProgram& program = solution.program;
  SetStore& sets = solution.workspace.sets;
  Memory& memory = solution.workspace.memory;
  // This makes the last of the addresses.
  std::vector<PointerVariable> pointers = pointer_variables(solution, names);
  // Devices, the library's memory and compound literals are no variables.
  for (ObjectId id : program.objects.ids())
    if (const Object& object = program.objects[id]; object.has(Object::kArtificial) && object.holds_data() &&
                                                    !is_hidden_copy(object) &&
                                                    !(program.rules && id == program.rules->pool()))
      pointers.push_back({.name = names.object(id),
                          .position = object.position,
                          .object = id,
                          .targets = solution.held_by(id)});
  Holders holders;
  Set inside;
  for (AddressId start : sets.elements<AddressId>(variable.pointers)) {
    const Address whole = memory[start];
    holders.unknown_code |= is_external(start) || solution.escaped(whole.object);
    const Span bytes = whole.at + variable.span;
    const bool is_all = variable.span.at.endless() ||
                        (bytes.at == Offsets() && bytes.size >= program.objects[whole.object].size);
    for (AddressId address : memory.addresses_of(whole.object))
      if (!is_external(address) && (is_all || overlap(bytes, memory[address].at + Span::of(0, 1))))
        inside = sets.with(inside, address.index);
  }
  for (const PointerVariable& pointer : pointers)
    if (const bool is_listed = sets.intersects(pointer.targets, inside);
        is_listed || (holders.unknown_code && solution.has_external(pointer.targets)))
      holders.found.push_back({pointer, !is_listed});
  std::ranges::stable_sort(holders.found, [&](const Holder& a, const Holder& b) {
    return precedes(program, a.pointer.position, b.pointer.position);
  });
  return holders;
}

}  // namespace aliasfi
