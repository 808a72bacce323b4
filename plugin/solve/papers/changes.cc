#include "solve/papers/changes.h"

#include <numeric>

#include "base/support/algorithm.h"
#include "program/ir/binding.h"

namespace aliasfi {

Changes::Changes(std::shared_ptr<Solution> first, uint32_t longest_short_set)
    : first_(std::move(first)),
      engine_(*first_->engine()),
      program_(first_->program),
      sets_(first_->workspace.sets),
      memory_(first_->workspace.memory),
      longest_short_set_(longest_short_set),
      fingerprints_(program_.statements.size()) {}

TouchedSets Changes::touched_by(Versioned& round) {
  std::vector<Vertex> pending;
  for (StatementId id : program_.statements.ids()) {
    const Statement& load = program_.statements[id];
    if (load.op != Op::Load || !load.result || engine_.set_of(load.result).empty()) continue;
    const uint64_t fingerprint = fingerprint_of_stores(round, id);
    if (std::exchange(fingerprints_[id], fingerprint) != fingerprint) pending.emplace_back(load.result.index);
  }
  if (!pending.empty() && vertices_.empty()) find_dependences();
  TouchedSets touched{Table<RegisterId, bool>(program_.registers.size())};
  Table<Vertex, bool> seen(vertices_.size());
  Table<Vertex, uint32_t> touched_long_sources(vertices_.size());
  while (!pending.empty()) {
    const Vertex vertex = take_last(pending);
    if (seen[vertex]) continue;
    seen[vertex] = true;
    if (vertex.index < program_.registers.size()) touched.registers[RegisterId(vertex.index)] = true;
    if (vertices_[vertex].cell) touched.cells.insert(vertices_[vertex].cell);
    touched.escapes |= vertex == escapes_;
    for (uint32_t i = first_edges_[vertex]; i < edges_.size() && edges_[i].first == vertex; ++i) {
      const Vertex next = edges_[i].second;
      if (!vertices_[next].is_long ||
          (vertices_[vertex].is_long && ++touched_long_sources[next] == vertices_[next].long_sources))
        pending.push_back(next);
    }
  }
  return touched;
}

Set Changes::stores_with_values(Annotations& facts, HistoryId history) {
  return memoised(stores_with_values_, facts[history].stores, [&] {
    std::vector<uint32_t> found;
    for (StatementId store : facts.stores(history))
      if (!engine_.set_of(program_.statements[store].value).empty()) found.push_back(store.index);
    return sets_.of(std::move(found));
  });
}

uint64_t Changes::fingerprint_of_stores(Versioned& round, StatementId load) {
  Annotations& facts = *round.annotations();
  if (!facts.has_few_targets(load)) return 0;
  uint64_t fingerprint = 0;
  sets_.for_each<AddressId>(facts.pointers(load), [&](AddressId pointer) {
    const ObjectId object = memory_[pointer].object;
    const CellId read =
        facts.scope(object) == Scope::None ? CellId() : memory_.cell(pointer, program_.statements[load].span);
    for (CellId cell : read ? memory_.overlapping(read) : std::vector<CellId>()) {
      const std::optional<Set> reaching =
          engine_.set_of(cell).empty() ? std::nullopt : round.reaching_stores(load, cell);
      if (!reaching) continue;
      const Set all = stores_with_values(facts, facts.history_of(cell));
      const Set found = sets_.intersect(*reaching, all);
      // Unknown code and the stores with very many targets write without a version.
      if (found != all || facts.scope(object) != Scope::Program || first_->escaped(object))
        fingerprint += mix(cell.index, found.index) | 1;
    }
  });
  return fingerprint;
}

void Changes::find_dependences() {
  for (RegisterId reg : program_.registers.ids()) add_vertex(is_long(engine_.set_of(reg)));
  vertices_.resize(vertices_.size() + program_.functions.size());
  // A set that no longer lists the escaped objects relies on their staying so.
  if (!first_->workspace.limits.was_reached(Limit::ListedEscapees))
    escapes_ = add_vertex(is_long(engine_.escaping()));
  find_sure_functions();
  for (FunctionId function : program_.functions.ids())
    if (first_->reachable(function))
      for (StatementId id : program_.statements_of(function))
        add_statement(function, program_.statements[id]);
  for (ObjectId object : program_.objects.ids())
    if (first_->escaped(object)) add_escaped(object);
  // A counting sort by source.
  first_edges_.resize(vertices_.size());
  for (const auto& [source, dependent] : edges_) ++first_edges_[source];
  std::partial_sum(first_edges_.begin(), first_edges_.end(), first_edges_.begin());
  std::vector<Edge> sorted(edges_.size());
  for (const Edge& edge : edges_) sorted[--first_edges_[edge.first]] = edge;
  edges_ = std::move(sorted);
}

// These run whatever any pointer holds.
void Changes::find_sure_functions() {
  surely_runs_.resize(program_.functions.size());
  for (std::vector<FunctionId> pending = {kStartup}; !pending.empty();) {
    const FunctionId function = take_last(pending);
    if (surely_runs_[function]) continue;
    surely_runs_[function] = true;
    for (StatementId id : program_.statements_of(function))
      if (const CallId call = program_.statements[id].call;
          call && program_.direct_callee(program_.calls[call]))
        pending.push_back(program_.direct_callee(program_.calls[call]));
  }
}

void Changes::depend(Vertex dependent, std::initializer_list<Vertex> sources) {
  if (!dependent) return;
  for (Vertex source : sources) {
    if (!source) continue;
    edges_.emplace_back(source, dependent);
    vertices_[dependent].long_sources += vertices_[source].is_long;
  }
}

// These give none for what cannot change.

Changes::Vertex Changes::of(Operand value) {
  return value.reg() && !engine_.set_of(value).empty() ? Vertex(value.reg().index) : Vertex();
}

Changes::Vertex Changes::of(FunctionId function) const {
  return surely_runs_[function] ? Vertex() : Vertex(program_.registers.size() + function.index);
}

Changes::Vertex Changes::of(CellId cell) {
  if (!cells_.grown(cell) && !engine_.set_of(cell).empty())
    cells_[cell] = add_vertex(is_long(engine_.set_of(cell)), cell);
  return cells_[cell];
}

Changes::Vertex Changes::all_read(Set cells) {
  return memoised(read_, cells, [&] {
    const Vertex all = add_vertex(false);
    sets_.for_each<CellId>(cells, [&](CellId read) {
      if (sets_.size(cells) > 1) return depend(all, {all_read(sets_.single(read.index))});
      for (CellId cell : memory_.overlapping(read)) depend(all, {of(cell)});
    });
    vertices_[all].is_long = vertices_[all].long_sources != 0;
    return all;
  });
}

// The pool's cells are never touched.
Changes::Vertex Changes::all_written(Set cells) {
  return memoised(written_, cells, [&] {
    const Vertex all = add_vertex(false);
    sets_.for_each<CellId>(cells, [&](CellId cell) {
      if (!memory_.is_pooled(memory_[cell].object)) depend(of(cell), {all});
    });
    return all;
  });
}

void Changes::add_statement(FunctionId function, const Statement& statement) {
  first_->workspace.budget.spend();
  if (statement.call) return add_call(function, program_.calls[statement.call]);
  const Vertex runs = of(function);
  const Vertex pointer = of(statement.pointer);
  const Vertex value = of(statement.value);
  const Vertex result = of(statement.result);
  depend(result, {runs, pointer, value});
  if (statement.op == Op::Escape) depend(escapes_, {runs, value});
  const bool stores = statement.op == Op::Store && !engine_.set_of(statement.value).empty();
  if (!stores && !(statement.op == Op::Load && result)) return;
  const Set pointers = first_->points_to(statement.pointer);
  if (stores && first_->has_external(pointers)) depend(escapes_, {runs, pointer, value});
  if (is_long(pointers)) return;
  const Set cells = memory_.storage_at(pointers, statement.span);
  if (!stores) return depend(result, {all_read(cells)});
  depend(all_written(cells), {runs, pointer, value});
}

void Changes::add_call(FunctionId function, const Call& call) {
  if (call.kind == CallKind::Modelled) return;
  const Vertex runs = of(function);
  const Vertex pointer = of(call.callee);
  const auto flow = [&](Operand from, RegisterId to) {
    if (!engine_.set_of(from).empty()) depend(of(to), {runs, pointer, of(from)});
  };
  const Callees callees = first_->callees(call);
  for (ObjectId object : callees.functions) {
    const FunctionId body = program_.objects[object].body;
    if (!body) continue;
    const Function& callee = program_.functions[body];
    depend(of(body), {runs, pointer});
    bind_arguments(call, callee, flow);
    pair_parts(callee.results, call.results, flow);
    if (!renames_block(call, callee) || memory_.is_pooled(call.heap)) continue;
    for (ObjectId block : callee.fresh) {
      for (CellId cell : std::vector(memory_.cells_of(block))) {
        if (!of(cell)) continue;
        const CellId same = memory_.storage(memory_.address({call.heap, {}}), Span(memory_[cell].span));
        depend(same ? of(same) : Vertex(), {runs, pointer, of(cell), of(callee.results.front())});
      }
    }
  }
  if (!callees.unknown) return;
  for_each_input(call, [&](Operand input) { depend(escapes_, {runs, pointer, of(input)}); });
  for (RegisterId result : call.results) flow(kExternalConstant, result);
}

void Changes::add_escaped(ObjectId object) {
  for (CellId cell : memory_.cells_of(object)) {
    depend(escapes_, {of(cell)});
    if (!memory_.is_pooled(object)) depend(of(cell), {escapes_});
  }
  const FunctionId body = program_.objects[object].body;
  if (!body) return;
  depend(of(body), {escapes_});
  for_each_parameter(program_.functions[body],
                     [&](RegisterId parameter) { depend(of(parameter), {escapes_}); });
  for (RegisterId result : program_.functions[body].results) depend(escapes_, {of(result)});
}

}  // namespace aliasfi
