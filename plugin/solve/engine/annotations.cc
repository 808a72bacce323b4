#include "solve/engine/annotations.h"

#include "base/support/algorithm.h"
#include "solve/engine/kill_rule.h"

namespace aliasfi {

size_t History::hash() const {
  return mix(mix(stores.index, kills.index),
             mix(pair_key(born_in, only_below), disturbed_by * 4 + static_cast<int>(scope)));
}

Annotations::Annotations(Solution& solution, const VersionLimits& limits, Kills kills, Values values,
                         const Annotations* earlier)
    : workspace_(solution.workspace),
      program_(solution.program),
      sets_(workspace_.sets),
      activations_(solution, values),
      limits_(limits),
      kills_(kills),
      values_(values),
      has_few_targets_(program_.statements.size()),
      pointers_(program_.statements.size()),
      touched_(program_.functions.size()),
      scopes_(program_.objects.size(), Scope::None) {
  for (ObjectId object : program_.objects.ids()) escaped_.push_back(solution.escaped(object));
  for (FunctionId function : program_.functions.ids()) {
    if (!solution.reachable(function)) continue;
    for (StatementId id : program_.statements_of(function)) annotate(solution, function, id, earlier);
    sort_unique(touched_[function]);
  }
  std::ranges::sort(barriers_);
  choose_scopes(earlier);
  take_fingerprint();
}

// Values must not pass such a call, or the rounds would not shrink.
bool Annotations::is_dead_call(StatementId id, const Annotations& earlier) const {
  const CallId call = program_.statements[id].call;
  return call && !activations_.calls_unknown(call) &&
         (earlier.dead_calls_.contains(id) || !earlier.activations_.targets(call).empty());
}

// "Annotate each dereference with its points-to set", and each call with its callees (section 2.1).
void Annotations::annotate(Solution& solution, FunctionId function, StatementId id,
                           const Annotations* earlier) {
  const Statement& statement = program_.statements[id];
  workspace_.budget.spend();
  bool is_barrier = activations_.disturbance(id) != 0 || statement.op == Op::Rejoin ||
                    (statement.call && !activations_.targets(statement.call).empty());
  if (!is_barrier && earlier && is_dead_call(id, *earlier)) is_barrier = dead_calls_.insert(id).second;
  const bool reads = statement.op == Op::Load &&
                     (values_ == Values::Numbers ? bool(statement.formula) : bool(statement.result));
  if (reads || writes_value(statement, values_) ||
      (statement.op == Op::Store && statement.has(Statement::kOverwrites))) {
    Set& pointers = pointers_[id] = solution.points_to(statement.pointer);
    // A store that loses its last target must go on killing, or the next round would bring the target back.
    if (pointers.empty() && earlier) pointers = earlier->pointers(id);
    if (limits_.has_few_targets(sets_, pointers)) {
      has_few_targets_[id] = true;
      note_cells(function, id);
    } else if (workspace_.limits.note(Limit::WidestAccess) && writes_value(statement, values_)) {
      widely_written_ = sets_.unite(widely_written_, pointers);
      is_barrier = true;
    }
  }
  if (is_barrier) barriers_.push_back(id);
}

// The paper makes a store a branch with one arm for each target. So it defines each of their cells, and kills
// where there is one arm alone.
void Annotations::note_cells(FunctionId function, StatementId id) {
  const Statement& statement = program_.statements[id];
  Memory& memory = workspace_.memory;
  const std::vector<AddressId> targets = sets_.elements<AddressId>(pointers_[id]);
  CellId killed;
  if (statement.op == Op::Store && !targets.empty() &&
      (kills_ == Kills::ThroughPointers || statement.pointer.constant())) {
    // &s and &s.first are two members of a set but one location.
    const auto overwritten = [&](AddressId target) {
      return overwritten_cell(workspace_, activations_, statement, target);
    };
    killed = overwritten(targets.front());
    if (killed && any_of(targets, [&](AddressId target) { return overwritten(target) != killed; }))
      killed = {};
  }
  for (AddressId target : targets) {
    const CellId cell = killed ? killed : memory.cell(target, statement.span);
    if (!cell) continue;
    touched_[function].push_back(cell);
    if (killed || writes_value(statement, values_)) writes_.grown(cell).push_back({id, bool(killed)});
  }
}

// About the steps that following one cell through these functions takes.
uint64_t Annotations::weight(Set functions) {
  return memoised(weights_, functions, [&] {
    if (!sets_.is_leaf(functions))
      return weight(sets_.halves(functions).first) + weight(sets_.halves(functions).second);
    uint64_t total = 0;
    sets_.for_each<FunctionId>(functions, [&](FunctionId function) {
      total += program_.functions[function].blocks.size() +
               barriers(program_.statements_of(function)).size() + activations_.call_sites(function).size();
    });
    return total;
  });
}

// The cheapest objects come first, so that a few costly ones cannot use up the limit.
void Annotations::choose_scopes(const Annotations* earlier) {
  Memory& memory = workspace_.memory;
  Table<ObjectId, Set> users(program_.objects.size());
  Table<ObjectId, uint64_t> cells(program_.objects.size());
  for (FunctionId function : program_.functions.ids())
    for (CellId cell : touched_[function])
      users[memory[cell].object] = sets_.with(users[memory[cell].object], function.index);
  for (CellId cell : writes_.ids()) cells[memory[cell].object] += !writes_[cell].empty();
  // A load reads a version of every cell that it overlaps.
  for (ObjectId id : program_.objects.ids())
    if (cells[id] != 0) cells[id] = std::max<uint64_t>(cells[id], memory.cells_of(id).size() / 2);
  const Set widely_written = memory.objects_in(widely_written_);
  std::vector<std::tuple<uint64_t, ObjectId, Scope>> offers;
  for (ObjectId id : program_.objects.ids()) {
    const Object& object = program_.objects[id];
    // A wrapper's block also holds what the wrapper stored in it under another name.
    if (cells[id] == 0 || object.has(Object::kReadOnly) || object.has(Role::FromWrapper) ||
        object.has(Role::Outside) || memory.is_pooled(id))
      continue;
    if (is_one_location(program_, activations_, id))
      offers.emplace_back(cells[id] * weight(users[id]), id, Scope::Function);
    if (sets_.contains(widely_written, id.index)) continue;
    Set through;
    sets_.for_each<FunctionId>(
        users[id], [&](FunctionId user) { through = sets_.unite(through, activations_.with_callers(user)); });
    if (object.kind == ObjectKind::Local && !activations_.shared(id))
      through = sets_.intersect(through, activations_.with_callees(object.owner));
    offers.emplace_back(cells[id] * weight(through), id, Scope::Program);
  }
  std::ranges::sort(offers);
  uint64_t left = limits_.steps + kVersionStepsPerStatement * program_.statements.size();
  for (const auto& [cost, object, scope] : offers) {
    if (cost > left && !(earlier && earlier->scope(object) >= scope)) {
      workspace_.limits.note(Limit::VersionSteps);
      continue;
    }
    left -= std::min(left, cost);
    scopes_[object] = std::max(scopes_[object], scope);
  }
}

History Annotations::make_history(CellId cell) {
  Memory& memory = workspace_.memory;
  const ObjectId id = memory[cell].object;
  const Object& object = program_.objects[id];
  History history{.scope = scopes_[id]};
  std::vector<uint32_t> stores;
  std::vector<uint32_t> kills;
  for (CellId other : memory.overlapping(cell)) {
    for (const Write& write : writes_.grown(other)) {
      const bool killed = write.kills && covers(memory[other].span, memory[cell].span);
      if (killed) kills.push_back(write.store.index);
      if (killed || writes_value(program_.statements[write.store], values_))
        stores.push_back(write.store.index);
    }
  }
  Set writers;
  for (uint32_t store : stores)
    writers = sets_.with(writers, workspace_.placement.function(StatementId(store)).index);
  sets_.for_each<FunctionId>(writers, [&](FunctionId writer) {
    history.callers = sets_.unite(history.callers, activations_.callers(writer));
  });
  history.modifiers = sets_.unite(history.callers, writers);
  history.stores = sets_.of(std::move(stores));
  history.kills = sets_.of(std::move(kills));
  const bool concurrent =
      history.scope != Scope::Program || sets_.intersects(writers, activations_.concurrent());
  if (activations_.shared(id) && concurrent) history.disturbed_by = kSyncs;
  if (escaped_[id]) history.disturbed_by = kSyncs | kWritesOutside;
  if (object.kind == ObjectKind::Local && is_one_location(program_, activations_, id))
    history.born_in = object.owner;
  if (object.kind == ObjectKind::Local && !activations_.shared(id)) history.only_below = object.owner;
  return history;
}

HistoryId Annotations::history_of(CellId cell) {
  if (!cell_histories_.grown(cell)) {
    const HistoryId id = cell_histories_[cell] = intern_history_(make_history(cell));
    if (id.index == sorted_stores_.size())
      sorted_stores_.add(sets_.elements<StatementId>(histories_[id].stores));
  }
  return cell_histories_[cell];
}

bool Annotations::may_write(StatementId statement, ObjectId object) const {
  return program_.statements[statement].op == Op::Store &&
         sets_.contains(workspace_.memory.objects_in(pointers_[statement]), object.index);
}

bool Annotations::can_reach(FunctionId function, HistoryId id) const {
  const FunctionId owner = histories_[id].only_below;
  return !owner || sets_.contains(activations_.with_callees(owner), function.index);
}

std::span<const StatementId> Annotations::barriers(IdRange<StatementId> within) const {
  const auto first = std::ranges::lower_bound(barriers_, StatementId(within.first));
  return {first, std::lower_bound(first, barriers_.end(), StatementId(within.limit))};
}

Effect Annotations::effect(StatementId barrier, HistoryId id) const {
  const History& history = histories_[id];
  const Statement& statement = program_.statements[barrier];
  if ((activations_.disturbance(barrier) & history.disturbed_by) != 0) return Effect::Reset;
  const bool local = history.scope != Scope::Program;
  switch (statement.op) {
    case Op::Rejoin:
      return local || history.disturbed_by != 0 ||
                     sets_.contains(history.callers, workspace_.placement.function(barrier).index)
                 ? Effect::Reset
                 : Effect::None;
    case Op::Store:
      return local && !has_few_targets_[barrier] ? Effect::Reset : Effect::None;
    case Op::Call:
      if (dead_calls_.contains(barrier)) return Effect::Call;
      for (FunctionId target : activations_.targets(statement.call))
        if (local || modifies(target, id)) return local ? Effect::Reset : Effect::Call;
      return Effect::None;
    default:
      return Effect::None;
  }
}

std::vector<CellId> Annotations::cells_touched_by(FunctionId function) const {
  std::vector<CellId> cells = touched_[function];
  std::erase_if(cells, [&](CellId cell) { return scopes_[workspace_.memory[cell].object] == Scope::None; });
  return cells;
}

void Annotations::take_fingerprint() {
  const auto add = [&](uint64_t value) { fingerprint_ = mix(fingerprint_, value); };
  for (StatementId id : barriers_) {
    add(uint64_t{id.index} << 8 | activations_.disturbance(id));
    if (const CallId call = program_.statements[id].call)
      for (FunctionId target : activations_.targets(call)) add(target.index);
  }
  add(std::hash<std::vector<bool>>()(has_few_targets_));
  add(activations_.concurrent().index);
  for (FunctionId function : program_.functions.ids()) add(activations_.entered_at_any_time(function));
  for (ObjectId id : program_.objects.ids())
    if (scopes_[id] != Scope::None)
      add(uint64_t{id.index} << 8 | static_cast<int>(scopes_[id]) << 2 | escaped_[id] << 1 |
          activations_.shared(id));
  for (CellId cell : writes_.ids())
    if (scopes_[workspace_.memory[cell].object] != Scope::None)
      for (const Write& write : writes_[cell]) add(pair_key(cell, write.store) * 2 + write.kills);
}

}  // namespace aliasfi
