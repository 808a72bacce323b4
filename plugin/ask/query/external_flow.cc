#include "ask/query/external_flow.h"

#include <queue>

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "program/ir/binding.h"
#include "rewrite/typing/type_rules.h"
#include "solve/engine/andersen.h"

namespace aliasfi {
namespace {

using Contribution = ExternalFlow::Link::Contribution;

// About the number of steps that a reader is shown.
uint32_t length_of(const ExternalFlow::Link& link) {
  return link.role == Contribution::Joins                                         ? 0
         : link.role == Contribution::LetsOut || link.role == Contribution::Holds ? 3
                                                                                  : 1;
}

std::unique_ptr<Solution> with_escapees_listed(Solution& solution) {
  if (!solution.engine() || !solution.workspace.limits.was_reached(Limit::ListedEscapees)) return nullptr;
  auto again = std::make_unique<Andersen>(solution.workspace);
  again->solve_for_explaining();
  return again;
}

}  // namespace

ExternalFlow::ExternalFlow(Solution& solution)
    : solved_again_(with_escapees_listed(solution)),
      solution_(solved_again_ ? *solved_again_ : solution),
      program_(solution.program),
      sets_(solution.workspace.sets),
      memory_(solution.workspace.memory),
      registers_(program_.registers.size()),
      objects_(program_.objects.size()) {
  for (FunctionId function : program_.functions.ids())
    if (solution_.reachable(function))
      for (StatementId id : program_.statements_of(function)) add_statement(function, id);
  for (ObjectId id : program_.objects.ids())
    if (id != kExternalObject && solution_.escaped(id)) add_escape(id);
  add_cells();
  std::ranges::stable_sort(links_, {}, &Link::from);
  find_distances();
}

ExternalFlow::FactId ExternalFlow::origin(StatementId at, ObjectId callee) {
  return origins_.emplace_back(Origin{facts_.add({}), at, callee}).fact;
}

ExternalFlow::FactId ExternalFlow::fact_of(Operand value, StatementId at) {
  if (!value.reg()) return program_.constant_object(value) == kExternalObject ? origin(at) : FactId();
  FactId& fact = registers_[value.reg()];
  if (!fact && solution_.has_external(solution_.points_to(value))) fact = facts_.add({});
  return fact;
}

ExternalFlow::FactId ExternalFlow::fact_of(ObjectId object) {
  if (!objects_[object] && object != kExternalObject && solution_.escaped(object))
    objects_[object] = facts_.add({object});
  return objects_[object];
}

ExternalFlow::FactId ExternalFlow::written(CellId cell) {
  if (written_.grown(cell)) return written_[cell];
  written_cells_.push_back(cell);
  return written_[cell] = facts_.add({});
}

void ExternalFlow::link(FactId from, FactId to, Contribution role, const Step& step) {
  if (from && to && from != to) links_.push_back({from, to, role, step});
}

void ExternalFlow::carry(Operand from, RegisterId to, StepKind kind, StatementId at) {
  if (const FactId result = fact_of(to, at))
    link(fact_of(from, at), result, Contribution::Carries, {kind, at, kExternalObject, from, to});
}

// One fact for a set. They follow the sets' tries, so similar sets share most of their links.
template <class Leaf>
ExternalFlow::FactId ExternalFlow::hub(Set members, HashMap<Set, FactId>& hubs, bool gathers, Leaf leaf) {
  if (members.empty()) return {};
  return memoised(hubs, members, [&] {
    const FactId all = facts_.add({});
    const auto join = [&](FactId part) { gathers ? link(part, all) : link(all, part); };
    if (sets_.is_leaf(members)) {
      sets_.for_each<CellId>(members, [&](CellId member) { join(leaf(member.index)); });
    } else {
      const auto [low, high] = sets_.halves(members);
      for (Set half : {low, high}) join(hub(half, hubs, gathers, leaf));
    }
    return all;
  });
}

ExternalFlow::FactId ExternalFlow::escapes_of(Set addresses) {
  return hub(addresses, let_out_, false,
             [&](uint32_t address) { return fact_of(memory_[AddressId(address)].object); });
}

void ExternalFlow::let_out(FactId cause, StatementId at, Operand value) {
  if (!cause ||
      (value.reg() && program_.registers[value.reg()].narrow && program_.statements[at].op != Op::Store))
    return;
  Set targets = solution_.points_to(value);
  if (program_.statements[at].op == Op::Escape && program_.statements[at].has(Statement::kOnlyCode))
    targets = memory_.functions_in(targets);
  link(cause, escapes_of(targets), Contribution::LetsOut, {StepKind::Escapes, at, {}, value, {}});
}

void ExternalFlow::add_statement(FunctionId function, StatementId id) {
  const Statement& statement = program_.statements[id];
  const auto cells = [&] {
    return memory_.storage_at(solution_.points_to(statement.pointer), statement.span);
  };
  const bool returns = statement.result && contains(program_.functions[function].results, statement.result);
  if (returns) let_out(fact_of(program_.functions[function].object), id, statement.result);
  switch (statement.op) {
    case Op::Copy:
    case Op::Shift:
      return carry(statement.value, statement.result, returns ? StepKind::Returned : StepKind::Copied, id);
    case Op::Load:
      if (!statement.result || !fact_of(statement.result, id)) return;
      carry(statement.pointer, statement.result, StepKind::Copied, id);
      return link(hub(cells(), gathered_, true,
                      [&](uint32_t cell) {
                        FactId& fact = read_.grown(CellId(cell));
                        return fact ? fact : fact = facts_.add({});
                      }),
                  fact_of(statement.result, id), Contribution::Carries,
                  {StepKind::Loaded, id, kExternalObject, {}, statement.result});
    case Op::Store:
      if (statement.value &&
          !(program_.unknown_memory && program_.rules->is_private(program_.spans[statement.span].type)))
        let_out(fact_of(statement.pointer, id), id, statement.value);
      if (const FactId value = fact_of(statement.value, id))
        link(value, hub(cells(), scattered_, false, [&](uint32_t cell) { return written(CellId(cell)); }),
             Contribution::Carries, {StepKind::Stored, id, kExternalObject, statement.value, {}});
      return;
    case Op::Escape:
      return let_out(origin(id), id, statement.value);
    case Op::Call:
      return add_call(id);
    default:
      return;
  }
}

void ExternalFlow::add_call(StatementId id) {
  const Call& call = program_.calls[program_.statements[id].call];
  if (call.kind == CallKind::Modelled) return;
  std::vector<FactId> causes = {fact_of(call.callee, id)};
  for (ObjectId object : solution_.callees(call).functions) {
    if (!program_.objects[object].body) {
      causes.push_back(origin(id, object));
      continue;
    }
    const Function& callee = program_.functions[program_.objects[object].body];
    bind_arguments(call, callee, [&](Operand from, RegisterId to) { carry(from, to, StepKind::Passed, id); });
    pair_parts(callee.results, call.results,
               [&](Operand from, RegisterId to) { carry(from, to, StepKind::Copied, id); });
    for (ObjectId block : renames_block(call, callee) ? callee.fresh : std::vector<ObjectId>())
      heirs_[block].push_back(call.heap);
  }
  if (const Set values = solution_.values_of(call.callee); memory_.has_outside_code(values))
    for (ObjectId object : sets_.elements<ObjectId>(memory_.objects_in(values)))
      if (program_.objects[object].has(Role::MayHoldCode)) causes.push_back(origin(id, object));
  for (FactId cause : causes) {
    for (RegisterId result : cause ? call.results : std::vector<RegisterId>())
      link(cause, fact_of(result, id), Contribution::Carries,
           {StepKind::FromUnknownCall, id, kExternalObject, kExternalConstant, result});
    for_each_input(call, [&](Operand input) { let_out(cause, id, input); });
  }
}

Set ExternalFlow::held_in_public(ObjectId object) {
  Set held;
  for (const auto& [cell, part] : solution_.written_cells(object))
    if (!program_.unknown_memory || !program_.rules->is_private(memory_[cell].span.type))
      held = sets_.unite(held, part);
  return held;
}

void ExternalFlow::add_escape(ObjectId id) {
  const FactId escaped = fact_of(id);
  const Object& object = program_.objects[id];
  if (object.body) {
    const StatementId first(program_.statements_of(object.body).first);
    for_each_parameter(program_.functions[object.body], [&](RegisterId parameter) {
      link(escaped, fact_of(parameter, first), Contribution::Carries,
           {StepKind::FromUnknownCaller, first, id, kExternalConstant, parameter});
    });
  }
  if (!object.holds_data()) return;
  if (memory_.is_pooled(id)) link(escaped, fact_of(program_.rules->pool()));
  if (!memory_.is_pooled(id) || id == program_.rules->pool())
    link(escaped, escapes_of(held_in_public(id)), Contribution::Holds);
  if (const CellId whole = memory_.storage(memory_.anywhere_in(id), Span::anywhere());
      whole && !object.has(Object::kReadOnly))
    link(escaped, written(whole), Contribution::Lends);
}

void ExternalFlow::add_cells() {
  // A wrapper's caller gets the block with what it holds.
  for (size_t i = 0; i < written_cells_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows.
    const Cell cell = memory_[written_cells_[i]];
    const FactId fact = written_[written_cells_[i]];
    if (const auto heirs = heirs_.find(cell.object); heirs != heirs_.end())
      for (ObjectId heir : heirs->second)
        if (const CellId same = memory_.storage(memory_.address({heir, {}}), cell.span))
          link(fact, written(same));
  }
  for (CellId cell : written_cells_)
    for (CellId other : memory_.overlapping(cell)) link(written_[cell], read_.grown(other));
}

void ExternalFlow::find_distances() {
  std::priority_queue<std::pair<uint32_t, FactId>, std::vector<std::pair<uint32_t, FactId>>, std::greater<>>
      pending;
  for (const Origin& origin : origins_) pending.emplace(facts_[origin.fact].distance = 0, origin.fact);
  while (!pending.empty()) {
    const auto [distance, fact] = pending.top();
    pending.pop();
    if (distance != facts_[fact].distance) continue;
    for (const Link& link : std::span(std::ranges::lower_bound(links_, fact, {}, &Link::from),
                                      std::ranges::upper_bound(links_, fact, {}, &Link::from))) {
      Fact& next = facts_[link.to];
      if (distance + length_of(link) >= next.distance) continue;
      next.reached_by = &link - links_.data();
      pending.emplace(next.distance = distance + length_of(link), link.to);
    }
  }
}

ExternalFlow::FactId ExternalFlow::nearest_for(const Evaluated& value) {
  FactId best;
  const auto consider = [&](FactId fact) {
    if (known(fact) && (!best || facts_[fact].distance < facts_[best].distance)) best = fact;
  };
  for (Operand reg : value.registers) consider(holds_external(reg));
  for (const Place& place : value.places)
    for (AddressId pointer : sets_.elements<AddressId>(place.pointers))
      if (const CellId cell = memory_.storage(pointer, place.span))
        for (CellId other : memory_.overlapping(cell)) consider(written_.grown(other));
  for (const Evaluated& base : best ? std::vector<Evaluated>() : value.bases)
    if (solution_.has_external(base.targets)) consider(nearest_for(base));
  return best;
}

std::vector<ExternalFlow::Link> ExternalFlow::path_to(FactId fact) const {
  std::vector<Link> path;
  for (; fact && facts_[fact].reached_by != UINT32_MAX; fact = path.back().from)
    path.push_back(links_[facts_[fact].reached_by]);
  std::ranges::reverse(path);
  return path;
}

Table<ExternalFlow::FactId, Set> ExternalFlow::spread(const std::vector<uint32_t>& labels) const {
  Table<FactId, std::vector<FactId>> causes(facts_.size());
  for (const Link& link : links_) causes[link.to].push_back(link.from);
  Table<FactId, Set> reaching(facts_.size());
  for (size_t i = 0; i < origins_.size(); ++i) reaching[origins_[i].fact] = sets_.single(labels[i]);
  for_each_component<FactId>(
      facts_.count(), [&](FactId fact) { return std::span<const FactId>(causes[fact]); },
      [&](std::span<const FactId> members) {
        Set all = reaching[members.front()];
        for (FactId member : members)
          for (FactId cause : causes[member]) all = sets_.unite(all, reaching[cause]);
        for (FactId member : members) reaching[member] = all;
      });
  return reaching;
}

}  // namespace aliasfi
