#include "solvers/kill_rule.h"

namespace aliasfi {

bool is_one_location(const Program& program, const Activations& activations, ObjectId id) {
  const Object& object = program.objects[id];
  if (object.has(Object::kMany)) return false;
  if (object.kind == ObjectKind::Global)
    return !object.has(Object::kThreadLocal) || activations.concurrent().empty();
  if (object.kind != ObjectKind::Local || activations.recursive(object.owner)) return false;
  // A second activation that comes from outside reaches the first one's locals only if they are shared.
  return !activations.may_be_reentered(object.owner) || !activations.shared(id);
}

CellId overwritten_cell(Workspace& workspace, const Activations& activations, const Statement& store,
                        AddressId pointer) {
  Memory& memory = workspace.memory;
  if (!store.has(Statement::kOverwrites) || !memory[pointer].at.exact() ||
      !workspace.program.spans[store.span].at.exact() ||
      !is_one_location(workspace.program, activations, memory[pointer].object))
    return {};
  const CellId cell = memory.cell(pointer, store.span);
  // An array element's cell stands for all the elements.
  return cell && memory[cell].span.at.exact() ? cell : CellId();
}

}  // namespace aliasfi
