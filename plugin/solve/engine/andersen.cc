#include "solve/engine/andersen.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/binding.h"

namespace aliasfi {

Andersen::Andersen(Workspace& shared)
    : Solution(shared),
      sets_(shared.sets),
      memory_(shared.memory),
      graph_(shared.sets, shared.budget, *this),
      same_as_(program.registers.size()),
      registers_(program.registers.size()),
      reachable_(program.functions.size()),
      calls_unknown_(program.calls.size()),
      escaped_(program.objects.size()),
      renamed_(program.objects.size()) {}

void Andersen::keep_untouched(Andersen& earlier, TouchedSets touched) {
  kept_.reserve(program.registers.size());
  for (RegisterId reg : program.registers.ids()) kept_.push_back(earlier.set_of(reg));
  has_touched_cell_.resize(program.objects.size());
  for (CellId cell : touched.cells) has_touched_cell_[memory_[cell].object] = true;
  cells_.resize(earlier.cells_.size());
  for (CellId cell : cells_.ids())
    if (earlier.is_written(cell) && !touched.cells.contains(cell))
      cells_[cell].written = graph_.add_fixed_node(earlier.set_of(cell));
  if (!touched.escapes) {
    escaping_ = graph_.add_fixed_node(earlier.escaping());
    carried_ = graph_.add_fixed_node(earlier.graph_.value(earlier.carried_));
    for (ObjectId object : program.objects.ids())
      if (earlier.escaped(object)) kept_escapes_.push_back(object);
  }
  touched_ = std::move(touched);
}

void Andersen::solve(Versions* versions, Evaluation evaluation) {
  versions_ = versions;
  evaluation_ = evaluation;
  if (evaluation == Evaluation::Deferred) {
    substitute_copies();
    is_required_ = required_registers(program);
  }
  for (const Function& function : program.functions)
    for (ObjectId block : function.fresh) renamed_[block] = true;

  // An object that was pooled now would have to add to the pool's cells, which are kept as they are.
  std::optional<Memory::Solving> solving;
  if (!touched_) solving.emplace(memory_);
  start_escapes();
  reach(kStartup);
  for (ObjectId object : kept_escapes_) escape(object);
  graph_.settle();
  // Step 4 of deferred evaluation: the relations that the iteration never asked for are expanded once.
  const uint64_t while_iterating = evaluations_;
  is_required_.clear();
  for (StatementId id : std::exchange(postponed_, {})) generate(id);
  graph_.settle();
  evaluations_ = while_iterating;
}

void Andersen::solve_for_explaining() {
  graph_.remember_dropped();
  solve();
  graph_.restore_dropped();
  elides_ = false;
}

// A register whose only definition is a copy needs no node of its own.
void Andersen::substitute_copies() {
  Table<RegisterId, uint8_t> definitions(program.registers.size());
  const auto define = [&](RegisterId reg) { definitions[reg] = 2; };
  for (const Function& function : program.functions) for_each_parameter(function, define);
  for (const Call& call : program.calls) std::ranges::for_each(call.results, define);
  for (const Statement& statement : program.statements)
    if (statement.result)
      definitions[statement.result] = statement.op == Op::Copy && definitions[statement.result] == 0 ? 1 : 2;
  for (const Statement& statement : program.statements) {
    if (statement.op != Op::Copy || definitions[statement.result] != 1) continue;
    const Operand source = substituted(statement.value);
    if (source != statement.result) same_as_[statement.result] = source;
  }
}

Operand Andersen::substituted(Operand value) const {
  while (value.reg() && same_as_[value.reg()]) value = same_as_[value.reg()];
  return value;
}

Node Andersen::node_of(Operand value) {
  value = substituted(value);
  if (const RegisterId reg = value.reg()) {
    if (!registers_[reg])
      registers_[reg] = is_kept(reg) ? graph_.add_fixed_node(kept_[reg]) : graph_.add_node();
    return registers_[reg];
  }
  if (!value) return {};
  const AddressId address = memory_.address(value.constant());
  return memoised(constants_, address, [&] {
    const Node node = graph_.add_node();
    graph_.add_facts(node, sets_.single(address.index));
    return node;
  });
}

Set Andersen::set_of(Operand value) {
  value = substituted(value);
  if (value.constant()) return sets_.single(memory_.address(value.constant()).index);
  if (!value) return {};
  return is_kept(value.reg()) ? kept_[value.reg()] : graph_.value(registers_[value.reg()]);
}

Set Andersen::points_to(Operand value) { return without_parcels(set_of(value)); }

void Andersen::flow(Operand from, Node to) {
  if (from.constant())
    graph_.add_facts(to, points_to(from));
  else
    graph_.add_edge(node_of(from), to);
}

// Between a call and its callee, a narrow register meets only another.
void Andersen::flow(Operand from, RegisterId to) {
  if (!is_kept(to) && program.registers[to].narrow == (from.reg() && program.registers[from.reg()].narrow))
    flow(from, node_of(to));
}

void Andersen::watch(Operand value, Watcher watcher) {
  graph_.watch(node_of(value), watchers_.size());
  watchers_.push_back(watcher);
}

void Andersen::watch_for_versions(Node node, uint32_t watcher) {
  graph_.watch(node, watchers_.size());
  watchers_.push_back({Duty::Versions, watcher, {}});
}

void Andersen::reach(FunctionId function) {
  if (reachable_[function]) return;
  reachable_[function] = true;
  ungenerated_.push_back(function);
  if (versions_) versions_->reached(function);
}

bool Andersen::catch_up() {
  bool any = false;
  for (;; any = true) {
    if (!ungenerated_.empty())
      for (StatementId id : program.statements_of(take_last(ungenerated_))) generate(id);
    else if (!unconnected_.empty())
      connect_written(take_last(unconnected_));
    else if (pooled_examined_ < memory_.pooled().size())
      join_pool(memory_.pooled()[pooled_examined_++]);
    else if (!versions_ || !versions_->catch_up())
      break;
  }
  return note_escaped_addresses() || any;
}

void Andersen::generate(StatementId id) {
  const Statement& statement = program.statements[id];
  if (statement.result && (is_kept(statement.result) || same_as_[statement.result])) return;
  if (statement.result && !is_required_.empty() && !is_required_[statement.result])
    return postponed_.push_back(id);
  Operand input;
  switch (statement.op) {
    case Op::Copy:
      // Type 1 is a fact, and type 2 without a dereference an edge. Neither is looked at again.
      if (evaluation_ == Evaluation::Deferred) return flow(statement.value, node_of(statement.result));
      [[fallthrough]];
    case Op::Shift:
      input = statement.value;
      break;
    case Op::Load:
      if (statement.result) input = statement.pointer;
      break;
    case Op::Store:
      if (statement.value) input = statement.pointer;
      break;
    case Op::Escape:
      if (statement.has(Statement::kOnlyCode)) return watch(statement.value, {Duty::EscapeCode, 0});
      return flow(statement.value, escaping_);
    case Op::Call:
      if (program.calls[statement.call].kind != CallKind::Modelled)
        input = program.calls[statement.call].callee;
      break;
    default:
      break;
  }
  if (input.constant()) evaluate(id, points_to(input));
  // A kept set is complete, and needs no watcher.
  if (const RegisterId reg = substituted(input).reg(); reg && is_kept(reg))
    return evaluate_added(id, kept_[reg]);
  if (input.reg()) watch(input, {Duty::Evaluate, id.index, {}});
}

void Andersen::evaluate_added(StatementId id, Set added) {
  const auto [addresses, parcels] = workspace.parcels.split(added);
  const Statement& statement = program.statements[id];
  if (statement.op == Op::Copy ||
      (statement.op == Op::Shift &&
       (program.spans[statement.span].at == Offsets() || statement.has(Statement::kAfterLoad) ||
        statement.has(Statement::kAfterStore))))
    graph_.add_facts(node_of(statement.result), parcels);
  evaluate(id, addresses);
}

void Andersen::evaluate(StatementId id, Set added) {
  const Statement& statement = program.statements[id];
  const Operand pointer = statement.op == Op::Shift ? statement.value : statement.pointer;
  evaluations_ += statement.op != Op::Call && (pointer.reg() || evaluation_ == Evaluation::Iterated);
  if (pointer.reg() && memory_.is_crowd(workspace.parcels.split(set_of(pointer)).first))
    memory_.pool_crowd(added);
  switch (statement.op) {
    case Op::Copy:
      return graph_.add_facts(node_of(statement.result), added);
    case Op::Shift:
      return graph_.add_facts(node_of(statement.result),
                              memory_.shift(with_names_for_external(id, added), statement));
    case Op::Load:
      return load(id, added);
    case Op::Store:
      return store(id, added);
    default:
      return call(statement.call, added);
  }
}

void Andersen::notify(uint32_t index, Set added) {
  const Watcher watcher = watchers_[index];
  const Set addresses = workspace.parcels.split(added).first;
  switch (watcher.duty) {
    case Duty::Evaluate:
      return evaluate_added(StatementId(watcher.subject), added);
    case Duty::Escape:
      return let_out(added);
    case Duty::EscapeCode:
      return graph_.add_facts(escaping_, memory_.functions_in(addresses));
    case Duty::Open:
      return open(Cell(memory_[CellId(watcher.subject)]), added, watcher.result);
    case Duty::Rename:
      return rename_blocks(CallId(watcher.subject), watcher.callee, added);
    case Duty::Versions:
      return versions_->notify(watcher.subject, addresses);
  }
}

Set Andersen::simplify(Set grown) {
  const uint32_t most_listed = value_of(Limit::ListedEscapees);
  grown = memory_.with_few_literals(grown);
  if (program.rules) {
    const auto [addresses, parcels] = workspace.parcels.split(grown);
    grown = sets_.unite(memory_.coarsened(addresses), parcels);
  }
  if (!elides_ || sets_.size(elidable_) < most_listed || sets_.size(grown) <= 2 || !has_external(grown))
    return grown;
  const bool elided = sets_.contains(grown, kElided.index);
  if (!elided && sets_.size(grown) < most_listed) return grown;
  const Set rest = sets_.subtract(grown, elidable_);
  if (elided) return rest;
  return workspace.limits.reached(Limit::ListedEscapees, sets_.size(grown) - sets_.size(rest))
             ? sets_.with(rest, kElided.index)
             : grown;
}

void Andersen::write_details(DetailWriter& out) {
  for (FunctionId function : program.functions.ids()) {
    std::vector<RegisterId> registers;
    for_each_parameter(program.functions[function], [&](RegisterId reg) { registers.push_back(reg); });
    for (StatementId id : program.statements_of(function)) {
      const Statement& statement = program.statements[id];
      if (statement.result) registers.push_back(statement.result);
      if (statement.call)
        for (RegisterId result : program.calls[statement.call].results) registers.push_back(result);
    }
    sort_unique(registers);
    for (RegisterId reg : registers)
      if (!points_to(reg).empty())
        out.line(function, fmt::format("pts {} -> {}", out.name(reg), out.name(points_to(reg))));
  }
}

std::vector<Figure> Andersen::figures() {
  return {{"nodes", graph_.node_count()},
          {"edges", graph_.edge_count()},
          {"collapsed nodes", graph_.collapsed_count()}};
}

}  // namespace aliasfi
