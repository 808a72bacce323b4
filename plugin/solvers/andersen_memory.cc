// Andersen's loads, stores and escapes.
#include "solvers/andersen.h"

namespace aliasfi {
namespace {

// Beyond this, the accesses that use the same pointers and span share one node. Since the nodes follow the
// sets' tries, similar sets share most of them.
constexpr uint32_t kMostUnshared = 2;

}  // namespace

Node Andersen::ever_written(CellId cell) {
  if (!cells_.grown(cell).written) {
    cells_[cell].written = graph_.add_node();
    unconnected_.push_back(cell);
  }
  return cells_[cell].written;
}

void Andersen::connect_written(CellId cell) {
  const Node written = cells_[cell].written;
  for (CellId other : std::vector(memory_.overlapping(cell))) {
    graph_.add_edge(written, cells_.grown(other).read);
    for (const Reader& reader : std::vector(cells_[other].readers))
      graph_.add_edge(versions_->splits(cell) ? versions_->read(reader.at, cell) : written, reader.result);
  }
  const ObjectId object = memory_[cell].object;
  if (escaped_[object]) graph_.add_edge(written, escaping_);
  if (const auto heirs = heirs_.find(object); heirs != heirs_.end())
    for (ObjectId heir : heirs->second) inherit(heir, cell);
}

Node Andersen::read_node(CellId cell) {
  if (!cells_.grown(cell).read) {
    const Node read = cells_[cell].read = graph_.add_node();
    for (CellId other : memory_.overlapping(cell)) graph_.add_edge(cells_.grown(other).written, read);
  }
  return cells_[cell].read;
}

Node Andersen::source_of(AddressId pointer, const Span& span) {
  if (is_external(pointer))
    return memoised(constants_, pointer, [&] {
      const Node node = graph_.add_node();
      graph_.add_facts(node, sets_.of({kExternal.index, pointer.index}));
      return node;
    });
  const CellId cell = memory_.cell(pointer, span);
  return cell ? read_node(cell) : Node();
}

Node Andersen::sink_of(AddressId pointer, SpanId span) {
  if (is_external(pointer)) return escaping_;
  if (program.objects[memory_[pointer].object].has(Object::kReadOnly)) return {};
  const CellId cell = memory_.cell(pointer, span);
  return cell ? ever_written(cell) : Node();
}

Node Andersen::gathered(Set pointers, SpanId span) {
  return memoised(gathered_, pair_key(pointers, span), [&] {
    const Node hub = graph_.add_node();
    if (sets_.is_leaf(pointers)) {
      sets_.for_each<AddressId>(pointers, [&](AddressId pointer) {
        graph_.add_edge(source_of(pointer, program.spans[span]), hub);
      });
    } else {
      const auto [low, high] = sets_.halves(pointers);
      for (Set half : {low, high}) graph_.add_edge(gathered(half, span), hub);
    }
    return hub;
  });
}

Node Andersen::scattered(Set pointers, SpanId span) {
  return memoised(scattered_, pair_key(pointers, span), [&] {
    const Node hub = graph_.add_node();
    if (sets_.is_leaf(pointers)) {
      sets_.for_each<AddressId>(pointers,
                                [&](AddressId pointer) { graph_.add_edge(hub, sink_of(pointer, span)); });
    } else {
      const auto [low, high] = sets_.halves(pointers);
      for (Set half : {low, high}) graph_.add_edge(hub, scattered(half, span));
    }
    return hub;
  });
}

void Andersen::load(StatementId id, Set pointers) {
  const Statement& statement = program.statements[id];
  const Node result = node_of(statement.result);
  const bool split = versions_ && versions_->splits(id);
  if (!split && sets_.size(pointers) > kMostUnshared)
    return graph_.add_edge(gathered(pointers, statement.span), result);
  sets_.for_each<AddressId>(pointers, [&](AddressId pointer) {
    load_from(split ? id : StatementId(), pointer, program.spans[statement.span], result);
  });
}

void Andersen::load_from(StatementId at, AddressId pointer, const Span& span, Node result) {
  const CellId cell = at ? memory_.cell(pointer, span) : CellId();
  if (!cell || !versions_->splits(memory_[cell].object))
    return graph_.add_edge(source_of(pointer, span), result);
  cells_.grown(cell).readers.push_back({at, result});
  for (CellId other : memory_.overlapping(cell))
    if (const Node written = cells_.grown(other).written)
      graph_.add_edge(versions_->splits(other) ? versions_->read(at, other) : written, result);
}

void Andersen::store(StatementId id, Set pointers) {
  const Statement& statement = program.statements[id];
  const bool split = versions_ && versions_->splits(id);
  const bool initialises = program.statements_of(kStartup).contains(id);
  if (!split && !initialises && sets_.size(pointers) > kMostUnshared)
    return flow(statement.value, scattered(pointers, statement.span));
  sets_.for_each<AddressId>(pointers, [&](AddressId pointer) {
    const CellId cell = memory_.cell(pointer, statement.span);
    const Node sink = initialises && cell ? ever_written(cell) : sink_of(pointer, statement.span);
    flow(statement.value, sink);
    if (split && sink && cell && versions_->splits(cell)) flow(statement.value, versions_->written(id, cell));
  });
}

void Andersen::escape(ObjectId id) {
  if (escaped_[id] || id == kExternalObject) return;
  escaped_[id] = true;
  const Object& object = program.objects[id];
  if (!renamed_[id])
    for (AddressId address : memory_.addresses_of(id)) newly_elidable_.push_back(address.index);
  if (object.body) enter_from_outside(object.body);
  if (!object.holds_data()) return;
  for (CellId cell : memory_.cells_of(id)) graph_.add_edge(cells_.grown(cell).written, escaping_);
  if (!object.has(Object::kReadOnly))
    flow(kExternalConstant, ever_written(memory_.cell(memory_.anywhere_in(id), Span::anywhere())));
}

void Andersen::inherit(ObjectId heir, CellId cell) {
  const CellId same = memory_.cell(memory_.address({heir, {}}), Span(memory_[cell].span));
  const Node written = cells_[cell].written;
  graph_.add_edge(written, ever_written(same));
}

Set Andersen::loaded(StatementId at, Set pointers, const Span& span) {
  const Node result = graph_.add_node();
  sets_.for_each<AddressId>(
      pointers, [&](AddressId pointer) { load_from(versions_ ? at : StatementId(), pointer, span, result); });
  graph_.settle();
  return graph_.value(result);
}

std::vector<std::pair<CellId, Set>> Andersen::written_cells(ObjectId object) {
  std::vector<std::pair<CellId, Set>> held;
  for (CellId cell : memory_.cells_of(object))
    if (const Node written = cells_.grown(cell).written) held.emplace_back(cell, graph_.value(written));
  return held;
}

}  // namespace aliasfi
