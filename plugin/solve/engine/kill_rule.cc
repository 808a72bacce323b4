#include "solve/engine/kill_rule.h"

namespace aliasfi {

bool is_always_one_location(const Object& object) {
  return object.kind == ObjectKind::Global && !object.is_many() && !object.has(Object::kThreadLocal);
}

bool is_one_location(const PreparedProgram& program, const Activations& activations, ObjectId id) {
  const Object& object = program.objects[id];
  if (object.is_many()) return false;
  if (object.kind == ObjectKind::Global)
    return is_always_one_location(object) || activations.concurrent().empty();
  if (object.kind != ObjectKind::Local || activations.recursive(object.owner)) return false;
  // A second activation that comes from outside reaches the first one's locals only if they are shared.
  return !activations.may_be_reentered(object.owner) || !activations.shared(id);
}

CellId covered_cell(Workspace& workspace, SpanId span_id, AddressId pointer) {
  Memory& memory = workspace.memory;
  const Span& span = workspace.program.spans[span_id];
  const ObjectId object = memory[pointer].object;
  // An access as large as its object fits at one offset alone, whatever is known of the pointer.
  if (span.at == Offsets() && span.size == workspace.program.objects[object].size &&
      !memory[pointer].at.exact())
    pointer = memory.address({object, {}});
  if (!memory[pointer].at.exact() || !span.at.exact()) return {};
  const CellId cell = memory.cell(pointer, span);
  // An array element's cell stands for all the elements.
  return cell && memory[cell].span.at.exact() ? cell : CellId();
}

CellId overwritten_cell(Workspace& workspace, const Activations& activations, const Statement& store,
                        AddressId pointer) {
  const bool can_kill = store.has(Statement::kOverwrites) &&
                        is_one_location(workspace.program, activations, workspace.memory[pointer].object);
  return can_kill ? covered_cell(workspace, store.span, pointer) : CellId();
}

}  // namespace aliasfi
