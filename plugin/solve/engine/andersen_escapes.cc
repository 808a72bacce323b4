// What unknown code gets to know, and what it does with that.
//
// It reads and writes the escaped objects, but for their private fields. Those it can only copy with their
// records. So a private cell gives no address away: its parcel is *carried* to the raw bytes of every escaped
// object, unknown code's own memory among them, where a load of the same field opens it.
#include "rewrite/typing/type_rules.h"
#include "solve/engine/andersen.h"

namespace aliasfi {

namespace {

// What a library has declared as something else holds none of the program's records.
bool is_librarys(const Program& program, const Object& object) {
  if (object.has(Role::Outside)) return !object.has(Role::Storage) && !object.has(Role::MayHoldCode);
  return object.definition == Definition::None && object.type &&
         program.types[object.type].kind != TypeKind::Array;
}

}  // namespace

void Andersen::start_escapes() {
  if (!escaping_) {
    escaping_ = graph_.add_node();
    graph_.watch(escaping_, watchers_.size(), true);
    watchers_.push_back({Duty::Escape, 0, {}});
  }
  if (!program.unknown_memory) return;
  if (!carried_) carried_ = graph_.add_node();
  escaped_addresses_ = graph_.add_node();
  escape(program.unknown_memory);
}

void Andersen::let_out(Set values) {
  const auto [addresses, parcels] = workspace.parcels.split(values);
  workspace.parcels.for_each_cell(parcels, [&](CellId cell) { leak(cell); });
  sets_.for_each<AddressId>(addresses, [&](AddressId address) { escape(memory_[address].object); });
}

// Unknown code has the cell's bytes.
void Andersen::leak(CellId cell) {
  if (leaked_.grown(cell)) return;
  leaked_[cell] = true;
  const AccessTypeId type = memory_[cell].span.type;
  // Bytes that are only being moved are parcels already, and each of those leaks by its own type.
  const bool is_typed = program.unknown_memory && !program.rules->is_opaque(type);
  if (is_typed && program.rules->meets_private(type)) graph_.add_facts(carried_, workspace.parcels.of(cell));
  if (!is_typed || !program.rules->is_private(type)) graph_.add_edge(ever_written(cell), escaping_);
}

void Andersen::escape(ObjectId id) {
  if (escaped_[id] || id == kExternalObject) return;
  escaped_[id] = true;
  const Object& object = program.objects[id];
  if (object.holds_data()) memory_.anywhere_in(id);
  for (AddressId address : memory_.addresses_of(id)) newly_escaped_.push_back(address);
  if (versions_) versions_->let_out(id);
  if (object.body) enter_from_outside(object.body);
  if (!object.holds_data()) return;
  if (memory_.is_pooled(id)) escape(program.rules->pool());
  for (CellId cell : std::vector(memory_.cells_of(id)))
    if (is_written(cell)) leak(cell);
  if (object.has(Object::kReadOnly)) return;
  const auto all_bytes = [&](AccessTypeId type) {
    return ever_written(memory_.storage(memory_.anywhere_in(id), Span::anywhere().as(type)));
  };
  flow(kExternalConstant, all_bytes(program.unknown_memory ? program.rules->foreign_type() : AccessTypeId()));
  if (program.unknown_memory && !is_librarys(program, object) && program.rules->can_hold_private(id))
    graph_.add_edge(carried_, all_bytes(kRawAccess));
}

bool Andersen::note_escaped_addresses() {
  for (; addresses_examined_ < memory_.address_count(); ++addresses_examined_)
    if (escaped_[memory_[AddressId(addresses_examined_)].object])
      newly_escaped_.emplace_back(addresses_examined_);
  if (newly_escaped_.empty()) return false;
  std::vector<uint32_t> elidable;
  std::vector<uint32_t> whole;
  for (AddressId id : std::exchange(newly_escaped_, {})) {
    const Address& address = memory_[id];
    // In firmware a private field may lose `external`, so its functions must stay listed.
    const bool stays_listed = program.bare_metal && program.unknown_memory &&
                              program.objects[address.object].kind == ObjectKind::Function;
    if (can_be_elided(address.object) && !stays_listed) elidable.push_back(id.index);
    if (escaped_addresses_ && address.at == Offsets::anywhere() && address.object != program.rules->pool() &&
        !is_librarys(program, program.objects[address.object]))
      whole.push_back(id.index);
  }
  elidable_ = sets_.unite(elidable_, sets_.of(std::move(elidable)));
  graph_.add_facts(escaped_addresses_, sets_.of(std::move(whole)));
  return true;
}

// A private record lies in an escaped object that can hold it, or in unknown code's own memory.
Set Andersen::with_names_for_external(StatementId shift, Set addresses) {
  const Statement& statement = program.statements[shift];
  if (!program.unknown_memory || statement.has(Statement::kReuses) ||
      !program.rules->is_private(program.spans[statement.span].type))
    return addresses;
  const Set named = sets_.subtract(addresses, sets_.of({kExternal.index, kElided.index}));
  if (named != addresses && naming_shifts_.insert(shift).second) {
    graph_.watch(escaped_addresses_, watchers_.size());
    watchers_.push_back({Duty::Evaluate, shift.index, {}});
  }
  return named;
}

Node Andersen::source_outside(AddressId external, const Span& span) {
  const Node anything = memoised(constants_, external, [&] {
    const Node node = graph_.add_node();
    graph_.add_facts(node, sets_.of({kExternal.index, external.index}));
    return node;
  });
  if (!program.unknown_memory) return anything;
  const TypeRules& rules = *program.rules;
  if (!rules.is_opaque(span.type) && !rules.meets_private(span.type)) return anything;
  const Span all = Span::anywhere().as(span.type);
  const auto [entry, is_new] = sources_outside_.try_emplace({external, all});
  if (is_new) {
    entry->second = graph_.add_node();
    graph_.add_edge(source_of(memory_.anywhere_in(program.unknown_memory), all), entry->second);
    if (!rules.is_opaque(span.type) && !rules.is_private(span.type)) graph_.add_edge(anything, entry->second);
  }
  return entry->second;
}

Node Andersen::sink_outside(const Span& span) {
  if (!program.unknown_memory || !program.rules->meets_private(span.type)) return escaping_;
  return ever_written(
      memory_.storage(memory_.anywhere_in(program.unknown_memory), Span::anywhere().as(span.type)));
}

}  // namespace aliasfi
