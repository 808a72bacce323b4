#include "ask/clients/modref.h"

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "program/ir/symbols.h"

namespace aliasfi {

ModRef::ModRef(Solution& solution, const CallGraph& graph)
    : solution_(solution),
      program_(solution.program),
      sets_(solution.workspace.sets),
      functions_(program_.objects.size()) {
  functions_[kExternalObject] = {{{}, true}, {{}, true}};
  for (FunctionId id : program_.source_functions()) {
    Effects& own = functions_[symbol_of(program_, id)];
    for (StatementId statement : program_.statements_of(id))
      add(own, of_statement(program_.statements[statement]));
  }
  Table<ObjectId, std::vector<uint32_t>> own_locals(program_.objects.size());
  for (ObjectId id : program_.objects.ids())
    if (program_.objects[id].kind == ObjectKind::Local)
      for (CellId cell : solution.workspace.memory.cells_of(id))
        own_locals[program_.functions[program_.objects[id].owner].object].push_back(cell.index);
  for_each_component<ObjectId>(
      program_.objects.count(), [&](ObjectId id) { return std::span<const ObjectId>(graph.successors(id)); },
      [&](std::span<const ObjectId> members) {
        Effects all;
        for (ObjectId member : members) {
          add(all, functions_[member]);
          for (ObjectId callee : graph.successors(member)) add(all, functions_[callee]);
        }
        // In a cycle the local may belong to an activation that is still running.
        if (members.size() == 1 && !contains(graph.successors(members[0]), members[0])) {
          const Set ended = sets_.of(own_locals[members[0]]);
          for (Touched* touched : {&all.modified, &all.used})
            touched->cells = sets_.subtract(touched->cells, ended);
        }
        for (ObjectId member : members) functions_[member] = all;
      });
}

void ModRef::add(Effects& to, const Effects& more) {
  for (auto part : {&Effects::modified, &Effects::used})
    to.*part = {sets_.unite((to.*part).cells, (more.*part).cells),
                (to.*part).external || (more.*part).external};
}

Effects ModRef::of_statement(const Statement& statement) {
  if (statement.op != Op::Load && statement.op != Op::Store) return {};
  const Set pointers = solution_.points_to(statement.pointer);
  const Touched touched{solution_.workspace.memory.cells_at(pointers, statement.span),
                        solution_.has_external(pointers)};
  return statement.op == Op::Store ? Effects{touched, {}} : Effects{{}, touched};
}

Effects ModRef::of_call(const CallEntry& call) {
  Effects all;
  for (ObjectId target : call.targets) add(all, functions_[target]);
  if (call.external) add(all, functions_[kExternalObject]);
  if (call.kind != CallKind::Modelled) return all;
  // A model's statements follow its call, at the same position.
  const IdRange<StatementId> block =
      program_.blocks[solution_.workspace.placement.block(call.statement)].statements;
  for (StatementId id : IdRange<StatementId>{call.statement.index + 1, block.limit}) {
    const Statement& statement = program_.statements[id];
    if (statement.position != call.position || (statement.call && !program_.calls[statement.call].via)) break;
    add(all, of_statement(statement));
    if (!statement.call) continue;
    const Callees callbacks = solution_.callees(program_.calls[statement.call]);
    for (ObjectId callback : callbacks.functions) add(all, functions_[callback]);
    if (callbacks.unknown) add(all, functions_[kExternalObject]);
  }
  return all;
}

}  // namespace aliasfi
