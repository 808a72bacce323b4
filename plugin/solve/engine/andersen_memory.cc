// Andersen's loads and stores.
#include "base/support/algorithm.h"
#include "rewrite/typing/type_rules.h"
#include "solve/engine/andersen.h"

namespace aliasfi {

Node Andersen::ever_written(CellId cell) {
  if (!cells_.grown(cell).written) {
    cells_[cell].written = graph_.add_node();
    unconnected_.push_back(cell);
  }
  return cells_[cell].written;
}

// What a load of the cell `read` gets from the set `held` of a cell that overlaps it.
void Andersen::pass(CellId written, Node held, CellId read, Node result) {
  if (!held || !result) return;
  const AccessTypeId from = memory_[written].span.type;
  const AccessTypeId to = memory_[read].span.type;
  const auto is_opaque = [&](AccessTypeId type) { return program.rules && program.rules->is_opaque(type); };
  if (is_opaque(from) == is_opaque(to)) return graph_.add_edge(held, result);
  if (is_opaque(to)) {
    // The bytes of a device are numbers, unless they end up where a variable declares a pointer.
    const bool is_wrapped = TypeRules::is_typed(from) || workspace.parcels.is_librarys(memory_[written]) ||
                            (!from && program.objects[memory_[written].object].has(Role::Device));
    return is_wrapped ? graph_.add_facts(result, workspace.parcels.of(written))
                      : graph_.add_edge(held, result);
  }
  graph_.watch(held, watchers_.size());
  watchers_.push_back({Duty::Open, read.index, {}, result});
}

void Andersen::open(const Cell& reader, Set held, Node result) {
  const auto [addresses, parcels] = workspace.parcels.split(held);
  graph_.add_facts(result, addresses);
  graph_.add_edge(contents(workspace.parcels.opened_by(reader, parcels)), result);
}

Node Andersen::contents(Set parcels) {
  if (parcels.empty()) return {};
  return memoised(contents_, parcels, [&] {
    const Node hub = graph_.add_node();
    if (sets_.is_leaf(parcels)) {
      workspace.parcels.for_each_cell(parcels,
                                      [&](CellId cell) { graph_.add_edge(ever_written(cell), hub); });
    } else {
      const auto [low, high] = sets_.halves(parcels);
      for (Set half : {low, high}) graph_.add_edge(contents(half), hub);
    }
    return hub;
  });
}

// Answers show what the parcels hold: in a declared object, those that its type can open.
Set Andersen::without_parcels(Set values, const Cell& reader) {
  auto [addresses, parcels] = workspace.parcels.split(values);
  if (parcels.empty()) return addresses;
  if (reader.object) {
    const auto type = program.rules->type_in(program, reader.object, reader.span.as({}));
    parcels =
        workspace.parcels.opened_by({reader.object, reader.span.as(type.value_or(AccessTypeId()))}, parcels);
  }
  const Node held = contents(parcels);
  graph_.settle();
  return sets_.unite(addresses, workspace.parcels.split(graph_.value(held)).first);
}

void Andersen::connect_written(CellId cell) {
  const Node written = cells_[cell].written;
  for (CellId other : std::vector(memory_.overlapping(cell))) {
    pass(cell, written, other, cells_.grown(other).read);
    for (const Reader& reader : std::vector(cells_[other].readers))
      pass(cell, versions_->splits(cell) ? versions_->read(reader.at, cell) : written, other, reader.result);
  }
  const ObjectId object = memory_[cell].object;
  share_with_pool(cell);
  if (escaped_[object]) leak(cell);
  if (const auto heirs = heirs_.find(object); heirs != heirs_.end())
    for (ObjectId heir : heirs->second) inherit(heir, cell);
}

Node Andersen::read_node(CellId cell) {
  if (!cells_.grown(cell).read) {
    const Node read = cells_[cell].read = graph_.add_node();
    share_with_pool(cell);
    for (CellId other : memory_.overlapping(cell)) pass(other, cells_.grown(other).written, cell, read);
  }
  return cells_[cell].read;
}

Node Andersen::source_of(AddressId pointer, const Span& span) {
  if (is_external(pointer)) return source_outside(pointer, span);
  const CellId cell = memory_.storage(pointer, span);
  return cell ? read_node(cell) : Node();
}

Node Andersen::sink_of(AddressId pointer, SpanId span) {
  if (is_external(pointer)) return sink_outside(program.spans[span]);
  if (program.objects[memory_[pointer].object].has(Object::kReadOnly)) return {};
  const CellId cell = memory_.storage(pointer, program.spans[span]);
  return cell ? ever_written(cell) : Node();
}

// One node for the cells that `pointers` reach: those that flow into it, or that it flows into. None if no
// object holds the access's type. The nodes follow the sets' tries, so similar sets share most of them.
Node Andersen::hub(Set pointers, SpanId span, Op access) {
  if (pointers.empty()) return {};
  return memoised(access == Op::Load ? gathered_ : scattered_, pair_key(pointers, span), [&] {
    std::vector<Node> parts;
    if (sets_.is_leaf(pointers)) {
      sets_.for_each<AddressId>(pointers, [&](AddressId pointer) {
        parts.push_back(access == Op::Load ? source_of(pointer, program.spans[span])
                                           : sink_of(pointer, span));
        if (access == Op::Store && versions_ && parts.back() && versions_->splits(memory_[pointer].object))
          versions_->written_without_version(memory_.storage(pointer, program.spans[span]));
      });
    } else {
      const auto [low, high] = sets_.halves(pointers);
      for (Set half : {low, high}) parts.push_back(hub(half, span, access));
    }
    std::erase(parts, Node());
    sort_unique(parts);
    if (parts.size() <= 1) return parts.empty() ? Node() : parts.front();
    const Node all = graph_.add_node();
    for (Node part : parts) access == Op::Load ? graph_.add_edge(part, all) : graph_.add_edge(all, part);
    return all;
  });
}

// p = *q: each cell that q reaches flows into p.
void Andersen::load(StatementId id, Set pointers) {
  const Statement& statement = program.statements[id];
  const Node result = node_of(statement.result);
  const bool split = versions_ && versions_->splits(id);
  pointers = memory_.storage_of(pointers);
  if (!split && sets_.size(pointers) > kMostUnsharedTargets)
    return graph_.add_edge(hub(pointers, statement.span, Op::Load), result);
  sets_.for_each<AddressId>(pointers, [&](AddressId pointer) {
    load_from(split ? id : StatementId(), pointer, program.spans[statement.span], result);
  });
}

void Andersen::load_from(StatementId at, AddressId pointer, const Span& span, Node result) {
  const CellId cell = at ? memory_.storage(pointer, span) : CellId();
  if (!cell || !versions_->splits(memory_[cell].object))
    return graph_.add_edge(source_of(pointer, span), result);
  cells_.grown(cell).readers.push_back({at, result});
  for (CellId other : memory_.overlapping(cell))
    if (const Node written = cells_.grown(other).written)
      pass(other, versions_->splits(other) ? versions_->read(at, other) : written, cell, result);
}

// Kept cells have all their values, but a version still needs its store.
Set Andersen::worth_storing_to(Set pointers) {
  if (!touched_) return pointers;
  return sets_.map<AddressId>(pointers, worth_storing_to_, 0, [&](AddressId pointer) {
    const ObjectId object = memory_[pointer].object;
    const bool matters = is_external(pointer) ? touched_->escapes || program.unknown_memory
                                              : has_touched_cell_[object] || versions_->splits(object);
    return matters ? pointer : AddressId();
  });
}

// *p = q: q flows into each cell that p reaches.
void Andersen::store(StatementId id, Set pointers) {
  const Statement& statement = program.statements[id];
  const bool split = versions_ && versions_->splits(id);
  const bool initialises = program.statements_of(kStartup).contains(id);
  pointers = worth_storing_to(memory_.storage_of(pointers));
  if (!split && !initialises && sets_.size(pointers) > kMostUnsharedTargets)
    return flow(statement.value, hub(pointers, statement.span, Op::Store));
  sets_.for_each<AddressId>(pointers, [&](AddressId pointer) {
    const CellId cell = memory_.storage(pointer, program.spans[statement.span]);
    const Node sink = initialises && cell ? ever_written(cell) : sink_of(pointer, statement.span);
    flow(statement.value, sink);
    if (!versions_ || !sink || !cell || !versions_->splits(cell)) return;
    if (split)
      flow(statement.value, versions_->written(id, cell));
    else
      versions_->written_without_version(cell);
  });
}

// The cells that an object had until now go on as other names of the pool's.
void Andersen::join_pool(ObjectId object) {
  for (CellId cell : std::vector(memory_.cells_of(object))) share_with_pool(cell);
  if (escaped_[object]) escape(program.rules->pool());
  if (const auto heirs = heirs_.find(object); heirs != heirs_.end())
    for (ObjectId heir : heirs->second) memory_.pool(heir);
}

void Andersen::share_with_pool(CellId cell) {
  if (const ObjectId object = memory_[cell].object;
      !memory_.is_pooled(object) || object == program.rules->pool())
    return;
  const CellId shared = memory_.pool_cell(memory_[cell].span.type);
  if (const Node written = cells_.grown(cell).written) graph_.add_edge(written, ever_written(shared));
  if (const Node read = cells_[cell].read) graph_.add_edge(read_node(shared), read);
  for (const Reader& reader : std::vector(cells_[cell].readers))
    graph_.add_edge(read_node(shared), reader.result);
}

void Andersen::inherit(ObjectId heir, CellId cell) {
  const Span span = memory_[cell].span;
  CellId same = memory_.storage(memory_.address({heir, {}}), span);
  // The heir's layout may not allow the type, and a pointer that uses the block again may still read it.
  if (!same) same = memory_.storage(memory_.of_any_type_in(heir), span);
  const Node written = cells_[cell].written;
  if (same) graph_.add_edge(written, ever_written(same));
}

Set Andersen::loaded(StatementId at, Set pointers, const Span& span) {
  const Node result = graph_.add_node();
  sets_.for_each<AddressId>(
      pointers, [&](AddressId pointer) { load_from(versions_ ? at : StatementId(), pointer, span, result); });
  graph_.settle();
  return without_parcels(graph_.value(result));
}

// A variable shows each of its pointers with what the pool has of that type.
void Andersen::add_pooled_contents(ObjectId object, std::vector<std::pair<CellId, Set>>& held) {
  const AddressId start = memory_.address({object, {}});
  if (program.rules->has_filler(object)) {
    if (!pool_contents_) pool_contents_ = held_by(program.rules->pool());
    held.emplace_back(memory_.cell(start, Span::anywhere()), *pool_contents_);
  }
  if (program.rules->holds_any_type(object)) return;
  for_each_scalar(program, program.objects[object].type, Span::anywhere(), [&](const Scalar& scalar) {
    if (!program.types[scalar.field.scalar].carries_address()) return;
    const Node read = source_of(start, scalar.bytes);
    graph_.settle();
    held.emplace_back(memory_.cell(start, scalar.bytes), without_parcels(graph_.value(read)));
  });
}

std::vector<std::pair<CellId, Set>> Andersen::written_cells(ObjectId object) {
  std::vector<std::pair<CellId, Set>> held;
  for (CellId cell : std::vector(memory_.cells_of(object)))
    if (const Node written = cells_.grown(cell).written)
      held.emplace_back(cell, without_parcels(graph_.value(written), Cell(memory_[cell])));
  if (memory_.is_pooled(object) && object != program.rules->pool()) {
    add_pooled_contents(object, held);
  }
  return held;
}

}  // namespace aliasfi
