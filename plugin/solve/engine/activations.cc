#include "solve/engine/activations.h"

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "program/ir/binding.h"

namespace aliasfi {

Activations::Activations(Solution& solution, Values values)
    : program_(solution.program),
      sets_(solution.workspace.sets),
      values_(values),
      targets_(program_.calls.size()),
      calls_unknown_(program_.calls.size()),
      call_sites_(program_.functions.size()),
      callees_(program_.functions.size()),
      callers_(program_.functions.size()),
      with_callees_(program_.functions.size()),
      function_disturbance_(program_.functions.size()),
      disturbance_(program_.statements.size()),
      shared_(program_.objects.size()) {
  for (FunctionId function : program_.functions.ids()) {
    if (!solution.reachable(function)) continue;
    if (solution.escaped(program_.functions[function].object))
      threads_ = sets_.with(threads_, function.index);
    for (StatementId id : program_.statements_of(function)) examine(solution, function, id);
    sort_unique(callees_[function]);
  }
  close_over_calls();
  any_time_ = sets_.unite(any_time_, threads_);
  for (FunctionId root : sets_.elements<FunctionId>(any_time_)) {
    after_any_time_ = sets_.unite(after_any_time_, with_callees_[root]);
    if (sets_.contains(threads_, root.index)) concurrent_ = sets_.unite(concurrent_, with_callees_[root]);
  }
  for (FunctionId callee : program_.functions.ids())
    for (StatementId site : call_sites_[callee]) disturbance_[site] |= function_disturbance_[callee];
  find_shared(solution);
}

void Activations::examine(Solution& solution, FunctionId function, StatementId id) {
  const Statement& statement = program_.statements[id];
  uint8_t& disturbance = disturbance_[id];
  if (statement.op == Op::Sync) disturbance = kSyncs;
  if (writes_value(statement, values_) && solution.has_external(solution.points_to(statement.pointer)))
    disturbance = kWritesOutside;
  if (statement.op == Op::Call && program_.calls[statement.call].kind != CallKind::Modelled) {
    const Call& call = program_.calls[statement.call];
    const Callees callees = solution.callees(call);
    calls_unknown_[statement.call] = callees.unknown;
    if (callees.unknown || call.kind == CallKind::Thread) disturbance = kSyncs;
    Set& roots = call.kind == CallKind::Thread ? threads_ : any_time_;
    for (ObjectId callee : callees.functions) {
      const FunctionId body = program_.objects[callee].body;
      if (body && call.kind != CallKind::Plain) roots = sets_.with(roots, body.index);
      if (!body || call.kind != CallKind::Plain) continue;
      targets_[statement.call].push_back(body);
      callees_[function].push_back(body);
      call_sites_[body].push_back(id);
    }
    if (call.kind != CallKind::Plain)
      for_each_input(
          call, [&](Operand input) { handed_over_ = sets_.unite(handed_over_, solution.points_to(input)); });
  }
  function_disturbance_[function] |= disturbance;
}

void Activations::close_over_calls() {
  std::vector<std::vector<FunctionId>> components;
  for_each_component<FunctionId>(
      program_.functions.count(), [&](FunctionId id) { return std::span<const FunctionId>(callees_[id]); },
      [&](std::span<const FunctionId> members) {
        Set below;
        uint8_t disturbance = 0;
        for (FunctionId member : members) {
          below = sets_.with(below, member.index);
          disturbance |= function_disturbance_[member];
          for (FunctionId callee : callees_[member]) {
            below = sets_.unite(below, with_callees_[callee]);
            disturbance |= function_disturbance_[callee];
          }
        }
        for (FunctionId member : members) {
          with_callees_[member] = below;
          function_disturbance_[member] = disturbance;
        }
        components.emplace_back(members.begin(), members.end());
      });
  while (!components.empty()) {
    const std::vector<FunctionId> members = take_last(components);
    Set above;
    for (FunctionId member : members) above = sets_.unite(above, with_callers(member));
    for (FunctionId member : members)
      for (FunctionId callee : callees_[member]) callers_[callee] = sets_.unite(callers_[callee], above);
  }
}

void Activations::find_shared(Solution& solution) {
  Memory& memory = solution.workspace.memory;
  std::vector<ObjectId> pending = sets_.elements<ObjectId>(memory.objects_in(handed_over_));
  for (ObjectId id : program_.objects.ids())
    if (program_.objects[id].kind == ObjectKind::Global || solution.escaped(id)) pending.push_back(id);
  Set seen;
  while (!pending.empty()) {
    const ObjectId object = take_last(pending);
    if (shared_[object]) continue;
    shared_[object] = true;
    const Set held = solution.held_by(object);
    sets_.for_each<AddressId>(sets_.subtract(held, seen),
                              [&](AddressId address) { pending.push_back(memory[address].object); });
    seen = sets_.unite(seen, held);
  }
}

}  // namespace aliasfi
