#include "query/why.h"

#include "clients/alias.h"
#include "ir/binding.h"
#include "support/algorithm.h"

namespace aliasfi {
namespace {

constexpr size_t kQuestion = SIZE_MAX;

}  // namespace

Explainer::Explainer(Solution& solution)
    : solution_(solution),
      program_(solution.program),
      sets_(solution.workspace.sets),
      memory_(solution.workspace.memory),
      definitions_(program_.registers.size()) {
  for (FunctionId id : program_.functions.ids()) {
    if (!solution.reachable(id)) continue;
    const Function& function = program_.functions[id];
    const bool escaped = solution.escaped(function.object);
    if (escaped)
      for_each_parameter(function, [&](RegisterId parameter) {
        definitions_[parameter].push_back({StepKind::FromUnknownCaller,
                                           StatementId(program_.statements_of(id).first), function.object,
                                           kExternalConstant, parameter});
      });
    for (StatementId at : program_.statements_of(id)) {
      const Statement& statement = program_.statements[at];
      const bool returns = contains(function.results, statement.result);
      if (statement.op == Op::Copy || statement.op == Op::Shift)
        definitions_[statement.result].push_back(
            {returns ? StepKind::Returned : StepKind::Copied, at, {}, statement.value, statement.result});
      if (statement.op == Op::Load && statement.result)
        definitions_[statement.result].push_back({StepKind::Loaded, at, {}, {}, statement.result});
      if (statement.op == Op::Store) stores_.push_back(at);
      if (statement.op == Op::Call) index_call(at);
      const bool stores_outside =
          statement.op == Op::Store && solution.has_external(solution.points_to(statement.pointer));
      if (statement.op == Op::Escape || stores_outside || (returns && escaped))
        escapes_.push_back({StepKind::Escapes, at, {}, statement.value, {}});
    }
  }
}

void Explainer::index_call(StatementId id) {
  const Call& call = program_.calls[program_.statements[id].call];
  if (call.kind == CallKind::Modelled) return;
  const Callees callees = solution_.callees(call);
  for (ObjectId object : callees.functions) {
    if (!program_.objects[object].body) continue;
    const Function& callee = program_.functions[program_.objects[object].body];
    bind_arguments(call, callee, [&](Operand from, RegisterId to) {
      definitions_[to].push_back({StepKind::Passed, id, {}, from, to});
    });
    pair_parts(callee.results, call.results, [&](Operand from, RegisterId to) {
      definitions_[to].push_back({StepKind::Copied, id, {}, from, to});
    });
    if (!renames_block(call, callee)) continue;
    for (RegisterId result : call.results)
      definitions_[result].push_back({StepKind::Allocated, id, call.heap, {}, result});
    std::vector<ObjectId>& earlier = earlier_names_[call.heap];
    earlier.insert(earlier.end(), callee.fresh.begin(), callee.fresh.end());
  }
  if (!callees.unknown) return;
  for (RegisterId result : call.results)
    definitions_[result].push_back({StepKind::FromUnknownCall, id, {}, kExternalConstant, result});
  for_each_input(call, [&](Operand input) { escapes_.push_back({StepKind::Escapes, id, {}, input, {}}); });
}

Set Explainer::addresses_of(ObjectId object) {
  std::vector<uint32_t> all;
  for (AddressId address : memory_.addresses_of(object)) all.push_back(address.index);
  return sets_.of(std::move(all));
}

Set Explainer::carried(Operand value, ObjectId target, Set wanted) {
  const Set targets = solution_.points_to(value);
  // A long set may no longer list an escaped object that did flow into it.
  if (sets_.contains(targets, kElided.index) && solution_.escaped(target)) return wanted;
  return sets_.intersect(wanted, targets);
}

Set Explainer::before_shift(const Statement& shift, ObjectId target, Set after) {
  const Set all = addresses_of(target);
  if (after == all) return all;
  Set before;
  for (AddressId address : sets_.elements<AddressId>(carried(shift.value, target, all)))
    if (sets_.intersects(memory_.shift(sets_.single(address.index), shift), after))
      before = sets_.with(before, address.index);
  return before;
}

Explainer::Search Explainer::begin(ObjectId target) {
  --strict_searches_;
  Search search{target};
  const Set all = addresses_of(target);
  for (StatementId store : stores_)
    if (const Set stored = carried(program_.statements[store].value, target, all); !stored.empty())
      search.stores.emplace_back(store, stored);
  return search;
}

void Explainer::follow(Search& search, Step step, size_t next, Set wanted) {
  if (step.kind == StepKind::Allocated) {
    if (step.subject != search.target) return;
  } else if (step.kind != StepKind::Loaded && step.kind != StepKind::FromEscapedObject) {
    if (const Statement& statement = program_.statements[step.statement];
        statement.op == Op::Shift && !step.subject)
      wanted = before_shift(statement, search.target, wanted);
    if (carried(step.from, search.target, wanted).empty()) return;
  }
  if (!step.subject) step.subject = search.target;
  search.pending.push_back(search.trails.size());
  search.trails.push_back({step, next, wanted});
}

void Explainer::follow_register(Search& search, RegisterId reg, size_t next, Set wanted) {
  Set& seen = search.seen[reg];
  if (sets_.includes(seen, carried(reg, search.target, wanted))) return;
  seen = sets_.unite(seen, wanted);
  for (const Step& step : definitions_[reg]) follow(search, step, next, wanted);
}

Set Explainer::cells_read(const Place& place) {
  std::vector<uint32_t> cells;
  std::vector<AddressId> pending = sets_.elements<AddressId>(place.pointers);
  HashSet<AddressId> seen(pending.begin(), pending.end());
  while (!pending.empty()) {
    const AddressId pointer = take_last(pending);
    if (const CellId cell = memory_.storage(pointer, place.span))
      for (CellId other : memory_.overlapping(cell)) cells.push_back(other.index);
    // A wrapper may have filled the block before it got this name.
    if (const auto earlier = earlier_names_.find(memory_[pointer].object); earlier != earlier_names_.end())
      for (ObjectId block : earlier->second)
        if (const AddressId same = memory_.address({block, memory_[pointer].at}); seen.insert(same).second)
          pending.push_back(same);
  }
  return sets_.of(std::move(cells));
}

ObjectId Explainer::escaped_object_in(Set pointers) {
  for (ObjectId object : sets_.elements<ObjectId>(memory_.objects_in(pointers)))
    if (solution_.escaped(object) && program_.objects[object].holds_data() &&
        !program_.objects[object].has(Object::kReadOnly) && !being_explained_.contains(object))
      return object;
  return {};
}

void Explainer::follow_memory(Search& search, const Place& place, size_t next, Set wanted) {
  // Until now the stores' cells may not exist, and then they would not be among the overlapping ones.
  const auto cells_of = [&](StatementId id) {
    return memory_.storage_at(solution_.points_to(program_.statements[id].pointer),
                              program_.statements[id].span);
  };
  for (const auto& store : search.stores) cells_of(store.first);
  const Set read = cells_read(place);
  for (auto& [store, left] : search.stores) {
    if (!sets_.intersects(left, wanted) || !sets_.intersects(cells_of(store), read)) continue;
    follow(search, {StepKind::Stored, store, {}, program_.statements[store].value, {}}, next, wanted);
    left = sets_.subtract(left, wanted);
  }
  std::erase_if(search.stores, [](const auto& store) { return store.second.empty(); });
  if (search.target != kExternalObject) return;
  if (const ObjectId object = escaped_object_in(place.pointers))
    follow(search,
           {StepKind::FromEscapedObject,
            next == kQuestion ? StatementId() : search.trails[next].step.statement,
            object,
            {},
            {}},
           next, wanted);
}

std::vector<Step> Explainer::finish(Search& search) {
  for (; !search.pending.empty(); search.pending.pop_front()) {
    const size_t index = search.pending.front();
    const auto [step, next, wanted] = search.trails[index];
    if (step.kind == StepKind::Loaded) {
      const Statement& load = program_.statements[step.statement];
      follow_memory(search, {solution_.points_to(load.pointer), program_.spans[load.span], {}}, index,
                    wanted);
      // Whatever is loaded through `external` is `external`.
      if (search.target == kExternalObject)
        follow(search, {StepKind::Copied, step.statement, {}, load.pointer, step.to}, next, wanted);
    } else if (step.from.reg()) {
      follow_register(search, step.from.reg(), index, wanted);
    } else {
      const bool lent = step.kind == StepKind::FromEscapedObject || step.kind == StepKind::FromUnknownCaller;
      std::vector<Step> chain = lent ? explain_escape(step.subject) : std::vector<Step>();
      if (lent && chain.empty() && strict_searches_ > 0) continue;
      for (size_t i = index; i != kQuestion; i = search.trails[i].next)
        chain.push_back(search.trails[i].step);
      return chain;
    }
  }
  return {};
}

// A store or a call lets an object out if its pointer is external, which that very escape may have caused.
bool Explainer::is_circular(const Step& escape) {
  const Statement& statement = program_.statements[escape.statement];
  const Operand pointer = statement.call ? program_.calls[statement.call].callee : statement.pointer;
  if (strict_searches_ <= 0 || !pointer.reg() || !solution_.has_external(solution_.points_to(pointer)))
    return false;
  Search search = begin(kExternalObject);
  follow_register(search, pointer.reg(), kQuestion, addresses_of(kExternalObject));
  return finish(search).empty();
}

std::vector<Step> Explainer::explain_direct_escape(ObjectId object) {
  for (HashSet<StatementId> circular;;) {
    Search search = begin(object);
    const Set all = addresses_of(object);
    for (const Step& step : escapes_)
      if (!circular.contains(step.statement)) follow(search, step, kQuestion, all);
    std::vector<Step> chain = finish(search);
    if (chain.empty() || !is_circular(chain.back())) return chain;
    circular.insert(chain.back().statement);
  }
}

std::vector<Step> Explainer::explain_escape_in_holder(ObjectId object) {
  for (const auto& [id, stored] : begin(object).stores) {
    const Statement& store = program_.statements[id];
    for (ObjectId holder : sets_.elements<ObjectId>(memory_.objects_in(solution_.points_to(store.pointer)))) {
      std::vector<Step> chain = solution_.escaped(holder) ? explain_escape(holder) : std::vector<Step>();
      if (chain.empty()) continue;
      Search search = begin(object);
      follow(search, {StepKind::Escapes, id, {}, store.value, {}}, kQuestion, addresses_of(object));
      for (const Step& step : finish(search)) chain.push_back(step);
      return chain;
    }
  }
  return {};
}

std::vector<Step> Explainer::explain_escape(ObjectId object) {
  constexpr size_t kDeepest = 32;
  if (object == kExternalObject || being_explained_.size() > kDeepest ||
      !being_explained_.insert(object).second)
    return {};
  std::vector<Step> chain = explain_direct_escape(object);
  if (chain.empty()) chain = explain_escape_in_holder(object);
  if (!chain.empty()) being_explained_.erase(object);
  return chain;
}

std::vector<Step> Explainer::explain(const Evaluated& value, ObjectId target, Set addresses) {
  // Each search may cross the whole program.
  constexpr int kMostStrictSearches = 200;
  std::vector<Step> chain;
  for (int searches : {kMostStrictSearches, 0}) {
    strict_searches_ = searches;
    being_explained_.clear();
    if (chain.empty()) chain = search_from(value, target, addresses);
  }
  return chain;
}

std::vector<Step> Explainer::search_from(const Evaluated& value, ObjectId target, Set addresses) {
  const Set wanted = addresses.empty() ? addresses_of(target) : addresses;
  Search search = begin(target);
  for (Operand reg : value.registers)
    if (reg.reg()) follow_register(search, reg.reg(), kQuestion, wanted);
  for (const Place& place : value.places) follow_memory(search, place, kQuestion, wanted);
  std::vector<Step> chain = finish(search);
  // The question itself may have moved the address, as &p->member does.
  if (chain.empty() && !addresses.empty()) return search_from(value, target, {});
  if (!chain.empty() || !solution_.has_external(value.targets)) return chain;
  if (target == kExternalObject) return chain;
  chain = explain_escape(target);
  if (chain.empty() && strict_searches_ > 0) return chain;
  for (const Step& step : search_from(value, kExternalObject, {})) chain.push_back(step);
  return chain;
}

}  // namespace aliasfi
