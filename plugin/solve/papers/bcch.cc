#include "solve/papers/bcch.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"

namespace aliasfi {

Bcch::Bcch(Workspace& shared, const VersionLimits& limits, bool use_kills)
    : Refinement(shared),
      kills_(shared),
      use_kills_(use_kills),
      widest_access_(limits.widest_access),
      steps_for_each_(limits.equation_steps / std::max<size_t>(kills_.killed_objects(), 1)),
      elsewhere_(program.functions.size()),
      statements_(program.calls.size()),
      procedures_(program.functions.size() + 1),
      variables_(program.objects.size()) {
  for (StatementId id : program.statements.ids())
    if (const CallId call = program.statements[id].call) statements_[call] = id;
  for (StatementId id : program.statements_of(kStartup))
    if (const CallId call = program.statements[id].call; call && program.calls[call].kind == CallKind::Plain)
      call_of_main_ = id;
}

bool Bcch::splits(StatementId access) {
  const uint32_t targets = workspace.sets.size(engine_.set_of(program.statements[access].pointer));
  return targets <= widest_access_ || !workspace.limits.note(Limit::WidestAccess);
}

bool Bcch::splits(ObjectId object) { return kills_.is_killed(object) && !variables_[object].is_shared; }

bool Bcch::splits(CellId cell) {
  const ObjectId object = workspace.memory[cell].object;
  if (!splits(object)) return false;
  if (!is_killed_.grown(cell) && *(is_killed_[cell] = kills_.is_killed(cell))) {
    variables_[object].cells.push_back(cell);
    if (variables_[object].is_assigned_elsewhere)
      edge(engine_.ever_written(cell), set_of(cell, kPGen, elsewhere_));
  }
  return *is_killed_[cell];
}

// A statement sees the Holds of its procedure.
Node Bcch::read(StatementId at, CellId cell) {
  const Node holds = set_of(cell, kHolds, workspace.placement.function(at));
  set_of(cell, kEntry, workspace.placement.function(at));
  variable_of(cell).read.emplace_back(cell, holds);
  return holds;
}

// IGen_p = U_s IGen_s(Holds_p)
Node Bcch::written(StatementId store, CellId cell) {
  const FunctionId function = workspace.placement.function(store);
  procedures_[function].assigned.push_back(workspace.memory[cell].object);
  if (procedures_[function].is_concurrent) assign_elsewhere(workspace.memory[cell].object);
  return set_of(cell, kIGen, function);
}

Node Bcch::set_of(CellId cell, Kind kind, FunctionId procedure) {
  return memoised(sets_, key_of(cell, kind, procedure), [&] {
    const Node node = engine_.graph().add_node();
    // Holds_p = Entry_p U CSGen_p U IGen_p
    if (kind == kEntry || kind == kCSGen || kind == kIGen) edge(node, set_of(cell, kHolds, procedure));
    // PGen_p = IGen_p U ...
    if (kind == kIGen) edge(node, set_of(cell, kPGen, procedure));
    if (kind == kEntry || kind == kPGen) tasks_.push_back({cell, procedure, kind});
    return node;
  });
}

// A new Entry or PGen meets the calls that are known so far. Later ones find it in add_call.
bool Bcch::catch_up() {
  if (tasks_.empty()) return false;
  while (!tasks_.empty()) {
    const auto [cell, id, kind] = take_last(tasks_);
    if (variable_of(cell).is_shared) continue;
    Procedure& procedure = procedures_[id];
    (kind == kEntry ? procedure.needed : procedure.generated).push_back(cell);
    if (kind == kEntry && procedure.is_entered_at_any_time) {
      edge(engine_.ever_written(cell), set_of(cell, kEntry, id));
      continue;
    }
    for (StatementId site : procedure.call_sites) {
      if (!may_take_step(cell)) break;
      kind == kEntry ? pass_forward(cell, site, id) : add_generator(cell, site, id);
    }
  }
  return true;
}

// Entry_p = U_c (Entry_r - ForwardKill_c) U IGen_r U CSGen_r
void Bcch::pass_forward(CellId cell, StatementId site, FunctionId callee) {
  const FunctionId caller = workspace.placement.function(site);
  const Node entry = set_of(cell, kEntry, callee);
  if (use_kills_ && kills_.forward_kill(site, cell)) {
    for (Kind generated : {kIGen, kCSGen}) edge(set_of(cell, generated, caller), entry);
  } else {
    set_of(cell, kEntry, caller);
    edge(set_of(cell, kHolds, caller), entry);
  }
}

// CSGen_p = U_c PGen_q, and PGen_p = U_c (PGen_q - BackwardKill_c) U ...
void Bcch::pass_backward(CellId cell, StatementId site, Node generated) {
  const FunctionId caller = workspace.placement.function(site);
  edge(generated, set_of(cell, kCSGen, caller));
  const Node pgen = set_of(cell, kPGen, caller);
  if (!use_kills_ || !kills_.backward_kill(site, cell)) edge(generated, pgen);
}

void Bcch::add_generator(CellId cell, StatementId site, FunctionId callee) {
  // The program's start stands for the paper's static aliases, which main must not add to.
  if (site == call_of_main_) return;
  pass_backward(cell, site, set_of(cell, kPGen, callee));
  // A callee that is left early has not come to its kills.
  for (StatementId handler : procedures_[workspace.placement.function(site)].handlers)
    if (may_take_step(cell)) pass_backward(cell, handler, engine_.ever_written(cell));
}

// Section 5: the iteration has found one more edge of the call graph, and goes on from the sets that it has.
void Bcch::add_call(StatementId site, FunctionId callee) {
  Procedure& procedure = procedures_[callee];
  procedure.call_sites.push_back(site);
  for (std::vector<CellId>* cells : {&procedure.needed, &procedure.generated})
    std::erase_if(*cells, [&](CellId cell) { return !may_take_step(cell); });
  if (!procedure.is_entered_at_any_time)
    for (CellId cell : procedure.needed) pass_forward(cell, site, callee);
  for (CellId cell : procedure.generated) add_generator(cell, site, callee);
}

void Bcch::bound(CallId call, FunctionId callee) {
  const StatementId site = statements_[call];
  const CallKind kind = program.calls[call].kind;
  if (kind != CallKind::Plain) enter_at_any_time(callee);
  if (kind == CallKind::Thread) {
    make_concurrent(callee);
    add_call(site, elsewhere_);
  }
  if (kind != CallKind::Plain) return;
  add_call(site, callee);
  Procedure& caller = procedures_[workspace.placement.function(site)];
  caller.callees.push_back(callee);
  if (caller.is_concurrent) make_concurrent(callee);
}

void Bcch::reached(FunctionId function) {
  for (StatementId id : program.statements_of(function))
    if (program.statements[id].op == Op::Rejoin) procedures_[function].handlers.push_back(id);
  for (StatementId id : program.statements_of(function))
    if (program.statements[id].op == Op::Rejoin || program.statements[id].op == Op::Sync)
      add_call(id, elsewhere_);
}

// Unknown code may call a function at any time, and may assign a variable between any two statements.
void Bcch::let_out(ObjectId object) {
  share(object);
  if (const FunctionId body = program.objects[object].body) {
    enter_at_any_time(body);
    make_concurrent(body);
  }
}

void Bcch::written_without_version(CellId cell) {
  if (splits(cell)) share(workspace.memory[cell].object);
}

void Bcch::enter_at_any_time(FunctionId function) {
  if (std::exchange(procedures_[function].is_entered_at_any_time, true)) return;
  for (CellId cell : procedures_[function].needed)
    edge(engine_.ever_written(cell), set_of(cell, kEntry, function));
}

void Bcch::make_concurrent(FunctionId root) {
  for (std::vector<FunctionId> pending = {root}; !pending.empty();) {
    const FunctionId function = take_last(pending);
    Procedure& procedure = procedures_[function];
    if (std::exchange(procedure.is_concurrent, true)) continue;
    for (ObjectId object : procedure.assigned) assign_elsewhere(object);
    for (ObjectId object : kills_.killed_in(function)) assign_elsewhere(object);
    pending.insert(pending.end(), procedure.callees.begin(), procedure.callees.end());
  }
}

void Bcch::assign_elsewhere(ObjectId object) {
  if (std::exchange(variables_[object].is_assigned_elsewhere, true)) return;
  for (CellId cell : variables_[object].cells)
    edge(engine_.ever_written(cell), set_of(cell, kPGen, elsewhere_));
}

bool Bcch::may_take_step(CellId cell) {
  workspace.budget.spend();
  Variable& variable = variable_of(cell);
  if (!variable.is_shared && ++variable.steps > steps_for_each_ &&
      workspace.limits.note(Limit::EquationSteps))
    share(workspace.memory[cell].object);
  return !variable.is_shared;
}

// From now on every procedure holds all that is written to the variable.
void Bcch::share(ObjectId object) {
  variables_[object].is_shared = true;
  for (const auto& [cell, holds] : std::exchange(variables_[object].read, {}))
    edge(engine_.ever_written(cell), holds);
}

void Bcch::write_details(DetailWriter& out) {
  engine_.write_details(out);
  for (FunctionId function : program.functions.ids()) {
    Set cells;
    for (StatementId id : program.statements_of(function)) {
      const Statement& access = program.statements[id];
      if (reachable(function) && (access.op == Op::Load || access.op == Op::Store) && splits(id))
        cells =
            workspace.sets.unite(cells, workspace.memory.cells_at(points_to(access.pointer), access.span));
    }
    for (CellId cell : workspace.sets.elements<CellId>(cells))
      if (!engine_.set_of(cell).empty()) write_details(out, function, cell);
  }
}

void Bcch::write_details(DetailWriter& out, FunctionId function, CellId cell) {
  const std::string name = out.name(cell);
  if (splits(cell)) settled(set_of(cell, kEntry, function));
  if (!splits(cell))
    return out.line(function, fmt::format("Holds {} -> {} (shared)", name, out.name(ever_written(cell))));
  constexpr std::pair<Kind, const char*> kSets[] = {
      {kEntry, "Entry"}, {kIGen, "IGen"}, {kCSGen, "CSGen"}, {kHolds, "Holds"}, {kPGen, "PGen"}};
  for (const auto& [kind, title] : kSets) {
    const auto set = sets_.find(key_of(cell, kind, function));
    out.line(function, fmt::format("{} {} -> {}", title, name,
                                   out.name(set == sets_.end() ? Set() : settled(set->second))));
  }
  for (StatementId site : program.statements_of(function)) {
    const CallId call = program.statements[site].call;
    if (!use_kills_ || !call || program.calls[call].kind != CallKind::Plain) continue;
    if (kills_.forward_kill(site, cell))
      out.line(function, fmt::format("ForwardKill {} {}", out.name(site), name));
    if (kills_.backward_kill(site, cell))
      out.line(function, fmt::format("BackwardKill {} {}", out.name(site), name));
  }
}

std::vector<Figure> Bcch::figures() {
  std::vector<Figure> all = engine_.figures();
  std::array<uint64_t, 4> by_type{};
  for (StatementId id : program.statements.ids())
    if (reachable(workspace.placement.function(id))) ++by_type[statement_type(program.statements[id])];
  for (size_t type = 1; type < by_type.size(); ++type)
    all.push_back({fmt::format("statements of type {}", type), by_type[type]});
  uint64_t followed = 0;
  for (ObjectId object : program.objects.ids()) followed += splits(object);
  all.insert(all.end(), {{"evaluations in the iteration", engine_.evaluations()},
                         {"variables that are killed", kills_.killed_objects()},
                         {"objects followed across calls", followed},
                         {"versions", sets_.size()}});
  return all;
}

}  // namespace aliasfi
