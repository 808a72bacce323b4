#include "solve/papers/weihl.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "solve/papers/weihl_relations.h"

namespace aliasfi {
namespace {

// Every other watcher is a call's number.
constexpr uint32_t kEscapes = UINT32_MAX;

std::vector<uint32_t> shape_of(const PreparedProgram& program, const Call& call) {
  std::vector<uint32_t> shape = {call.signature.classes.index,
                                 call.signature.c_type.index,
                                 call.signature.method.index,
                                 call.uses_result,
                                 call.site && program.sites[call.site].indirect,
                                 static_cast<uint32_t>(call.results.size()),
                                 bool(call.static_chain),
                                 bool(call.return_slot)};
  for (const Argument& passed : call.arguments) {
    shape.push_back(passed.parts.size());
    for (Operand part : passed.parts) shape.push_back(bool(part));
  }
  return shape;
}

}  // namespace

Weihl::Weihl(Workspace& shared, uint64_t unshared_bindings)
    : Solution(shared),
      sets_(shared.sets),
      graph_(shared.sets, shared.budget, *this),
      registers_(program.registers.size()),
      objects_(program.objects.size()),
      addresses_(program.objects.size()),
      unshared_bindings_(unshared_bindings) {
  std::vector<uint32_t> plain;
  for (const Function& function : program.functions)
    if (function.fresh.empty() && function.returned_parameters.empty() &&
        program.objects[function.object].body)
      plain.push_back(workspace.memory.anywhere_in(function.object).index);
  plain_procedures_ = sets_.of(std::move(plain));
}

void Weihl::solve() {
  // Unknown code is one more variable, which holds its own address. To escape is to be copied through it.
  outside_ = address_of(kExternalObject);
  copy(outside_, outside_, true);
  graph_.add_edge(names_[outside_].aliases, names_[outside_].values);
  graph_.watch(names_[outside_].aliases, kEscapes);
  for (const Statement& statement : program.statements) generate(statement);
  graph_.settle();
}

Weihl::NameId Weihl::added(NameId& slot, bool leads_nowhere) {
  if (slot) return slot;
  const Name name{graph_.add_node(), graph_.add_node(), graph_.add_node(), graph_.add_node(), {}, {},
                  leads_nowhere};
  if (!leads_nowhere)
    for (Node through : {name.aliases, name.below}) graph_.add_edge(name.assigned, through);
  return slot = names_.add(name);
}

bool Weihl::has_storage(ObjectId object) const {
  return object == kExternalObject || program.objects[object].holds_data();
}

Weihl::NameId Weihl::name_of(ObjectId object) {
  return has_storage(object) ? added(objects_[object]) : NameId();
}

Weihl::NameId Weihl::name_of(Operand value) {
  if (value.constant()) return address_of(program.constant_object(value));
  return value ? added(registers_[value.reg()]) : NameId();
}

// Copying from AQ adds (OP, Q) and (OP, OQ). Here they hang on O(AQ), which OP then affects.
Weihl::NameId Weihl::address_of(ObjectId object) {
  if (addresses_[object]) return addresses_[object];
  const NameId address = added(addresses_[object], !has_storage(object));
  const Set itself = sets_.single(workspace.memory.of_any_type_in(object).index);
  graph_.add_facts(names_[address].aliases, itself);
  graph_.add_facts(names_[address].values, itself);
  if (const NameId storage = name_of(object)) {
    affect(address, storage);
    graph_.add_edge(names_[storage].values, names_[address].below);
    graph_.add_edge(names_[address].assigned, names_[storage].values);
  }
  return address;
}

void Weihl::generate(const Statement& statement) {
  const ObjectId direct = program.constant_object(statement.pointer);
  const bool by_name = direct && direct != kExternalObject;
  switch (statement.op) {
    case Op::Copy:
    case Op::Shift:
      return copy(name_of(statement.result), name_of(statement.value));
    case Op::Load:
      return copy(name_of(statement.result), by_name ? name_of(direct) : name_of(statement.pointer), false,
                  !by_name);
    case Op::Store:
      return copy(by_name ? name_of(direct) : name_of(statement.pointer), name_of(statement.value), !by_name);
    case Op::Escape:
      return copy(outside_, name_of(statement.value), true);
    case Op::Call: {
      // The call's own arguments serve as the dummy formals of a procedure variable.
      const Call& call = program.calls[statement.call];
      if (const NameId callee = name_of(call.callee); callee && call.kind != CallKind::Modelled)
        graph_.watch(names_[callee].values, statement.call.index);
      return;
    }
    default:
      return;
  }
}

// MODVAL += (X, Y). Where X is a plain variable it has no other alias, and AFFECT += (OX, Ind Y) is all.
void Weihl::copy(NameId target, NameId source, bool into_storage, bool from_storage) {
  if (!target || !source) return;
  modval_.push_back({target, source, into_storage, from_storage});
  graph_.add_edge(from_storage ? names_[source].below : names_[source].values,
                  into_storage ? names_[target].assigned : names_[target].values);
  if (!into_storage)
    affect(target, source);
  else if (!names_[source].leads_nowhere)
    unspread_.emplace_back(target, source);
}

// Adds (O from, O to) to AFFECT.
void Weihl::affect(NameId from, NameId to) {
  ++affect_count_;
  names_[from].affects.push_back(to);
  graph_.add_edge(names_[to].aliases, names_[from].aliases);
  graph_.add_edge(names_[to].below, names_[from].below);
  graph_.add_edge(names_[from].assigned, names_[to].assigned);
  if (names_[from].source) unspread_.emplace_back(to, names_[from].source);
}

// For each OZ in AFFECT* of the assigned name: AFFECT += (OZ, Ind Y).
void Weihl::assign_through(NameId name, NameId source) {
  const NameId first = names_[name].source;
  if (!first) {
    names_[name].source = source;
    for (NameId next : names_[name].affects) unspread_.emplace_back(next, source);
    affect(name, source);
  } else if (first != source && joined_.insert(pair_key(first, source)).second) {
    affect(first, source);
  }
}

bool Weihl::catch_up() {
  if (unspread_.empty()) return false;
  while (!unspread_.empty()) {
    const auto [name, source] = take_last(unspread_);
    workspace.budget.spend();
    if (!names_[name].leads_nowhere) assign_through(name, source);
  }
  return true;
}

// A procedure has turned up in the PVAL of a procedure variable, so their formals are bound.
void Weihl::notify(uint32_t watcher, Set added) {
  Memory& memory = workspace.memory;
  if (watcher != kEscapes && has_unknown_code(added)) call_unknown(program.calls[CallId(watcher)]);
  Set procedures = memory.functions_in(added);
  if (watcher != kEscapes && sets_.size(procedures) > 1) {
    if (sets_.size(procedures) > unshared_bindings_) {
      bind_through_dummies(program.calls[CallId(watcher)], sets_.intersect(procedures, plain_procedures_));
      procedures = sets_.subtract(procedures, plain_procedures_);
    }
    unshared_bindings_ -= std::min<uint64_t>(unshared_bindings_, sets_.size(procedures));
  }
  sets_.for_each<AddressId>(procedures, [&](AddressId address) {
    const ObjectId function = memory[address].object;
    if (watcher != kEscapes)
      bind(program.calls[CallId(watcher)], function);
    else if (program.objects[function].body)
      enter_from_outside(program.functions[program.objects[function].body]);
  });
}

Call Weihl::with_dummy_formals(const Call& call) {
  const Operand owner = !call.callee.reg() || call.callee.reg().index < program.registers.size()
                            ? call.callee
                            : dummy_owners_[call.callee.reg().index - program.registers.size()];
  const auto dummy = [&] {
    dummy_owners_.push_back(owner);
    return registers_.add({});
  };
  Call dummies = call;
  dummies.callee = dummy();
  for (Argument& passed : dummies.arguments)
    for (Operand& part : passed.parts)
      if (part) part = dummy();
  for (RegisterId& result : dummies.results) result = dummy();
  for (Operand* hidden : {&dummies.static_chain, &dummies.return_slot})
    if (*hidden) *hidden = dummy();
  return dummies;
}

void Weihl::bind_through_dummies(const Call& call, Set procedures) {
  if (procedures.empty()) return;
  const auto [found, is_new] = dummies_.try_emplace({procedures, shape_of(program, call)});
  const Call& dummies = is_new ? found->second = with_dummy_formals(call) : found->second;
  for (size_t i = 0; i < call.arguments.size(); ++i)
    for (size_t j = 0; j < call.arguments[i].parts.size(); ++j)
      pass(call.arguments[i].parts[j], dummies.arguments[i].parts[j]);
  for (size_t i = 0; i < call.results.size(); ++i) pass(dummies.results[i], call.results[i]);
  pass(call.static_chain, dummies.static_chain);
  pass(call.return_slot, dummies.return_slot);
  if (!is_new) return;
  if (sets_.is_leaf(procedures))
    return sets_.for_each<AddressId>(
        procedures, [&](AddressId address) { bind(dummies, workspace.memory[address].object); });
  const auto [low, high] = sets_.halves(procedures);
  for (Set half : {low, high}) bind_through_dummies(dummies, half);
}

void Weihl::bind(const Call& call, ObjectId function) {
  const Object& object = program.objects[function];
  if (!workspace.signatures.can_call(call, object)) return;
  if (!object.body) return call_unknown(call);
  // An escaped function is bound to everything that has escaped, which these arguments then have too.
  if (has_external(values_of(call.callee)) && escaped(function)) return;
  const Function& callee = program.functions[object.body];
  const auto flow = [&](Operand from, RegisterId to) { pass(from, to); };
  bind_arguments(call, callee, flow);
  pair_parts(callee.results, call.results, flow);
  if (!renames_block(call, callee)) return;
  for (RegisterId result : call.results) copy(name_of(result), address_of(call.heap));
  for (ObjectId block : callee.fresh) copy(name_of(call.heap), name_of(block));
}

void Weihl::call_unknown(const Call& call) {
  for_each_input(call, [&](Operand input) { copy(outside_, name_of(input), true); });
  for (RegisterId result : call.results) copy(name_of(result), outside_);
}

void Weihl::enter_from_outside(const Function& function) {
  for_each_parameter(function, [&](RegisterId parameter) { copy(name_of(parameter), outside_); });
  for (RegisterId result : function.results) copy(outside_, name_of(result), true);
}

Weihl::NameId Weihl::existing(Operand value) const {
  if (value.constant()) return addresses_[program.constant_object(value)];
  return value ? registers_[value.reg()] : NameId();
}

Set Weihl::points_to(Operand value) {
  // A literal address is no variable, and has no O name in the paper.
  if (value.constant() && value != kExternalConstant)
    return sets_.single(workspace.memory.address(value.constant()).index);
  const NameId name = existing(value);
  return name ? graph_.value(names_[name].aliases) : Set();
}

Set Weihl::values_of(Operand value) {
  const NameId name = value.reg() ? existing(value) : NameId();
  return name ? graph_.value(names_[name].values) : points_to(value);
}

std::vector<std::pair<CellId, Set>> Weihl::written_cells(ObjectId object) {
  if (!objects_[object]) return {};
  Memory& memory = workspace.memory;
  return {{memory.cell(memory.anywhere_in(object), Span::anywhere()),
           graph_.value(names_[objects_[object]].aliases)}};
}

Set Weihl::values_in(ObjectId object, Set /*held*/) { return graph_.value(names_[objects_[object]].values); }

Set Weihl::loaded(StatementId /*at*/, Set pointers, const Span& /*span*/) {
  Set all;
  sets_.for_each<AddressId>(pointers, [&](AddressId pointer) {
    all = sets_.unite(all, held_by(workspace.memory[pointer].object));
  });
  return all;
}

bool Weihl::escaped(ObjectId object) {
  return object != kExternalObject && addresses_[object] &&
         sets_.contains(graph_.value(names_[outside_].aliases),
                        workspace.memory.of_any_type_in(object).index);
}

void Weihl::write_details(DetailWriter& out) { WeihlRelations(*this).write(out); }

std::vector<Figure> Weihl::figures() {
  return {{"names", names_.size()}, {"AFFECT pairs", affect_count_}, {"MODVAL pairs", modval_.size()}};
}

}  // namespace aliasfi
