#include "ask/query/why.h"

#include <set>

#include "base/support/algorithm.h"
#include "program/ir/binding.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

constexpr size_t kQuestion = SIZE_MAX;

// All that `add` lists for the elements. It follows the set's trie, so similar sets share most of the work.
template <class I, class Add>
Set union_over(SetStore& sets, Set set, HashMap<Set, Set>& memo, const Add& add) {
  if (set.empty()) return set;
  return memoised(memo, set, [&] {
    if (!sets.is_leaf(set)) {
      const auto [low, high] = sets.halves(set);
      const Set first = union_over<I>(sets, low, memo, add);
      return sets.unite(first, union_over<I>(sets, high, memo, add));
    }
    std::vector<uint32_t> all;
    sets.for_each<I>(set, [&](I element) { add(element, all); });
    return sets.of(std::move(all));
  });
}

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
    }
  }
}

void Explainer::index_call(StatementId id) {
  const Call& call = program_.calls[program_.statements[id].call];
  if (call.kind == CallKind::Modelled) return;
  for (ObjectId object : solution_.callees(call).functions) {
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
}

Set Explainer::addresses_of(ObjectId object) {
  std::vector<uint32_t> all;
  for (AddressId address : memory_.addresses_of(object)) all.push_back(address.index);
  return sets_.of(std::move(all));
}

Set Explainer::carried(Operand value, ObjectId target, Set wanted) {
  const Set targets = solution_.points_to(value);
  // A long set may no longer list an escaped object that did flow into it. It still lists its functions.
  if (!is_finding_escape_ && sets_.contains(targets, kElided.index) && solution_.escaped(target) &&
      program_.objects[target].kind != ObjectKind::Function)
    return wanted;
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
  Search search{target};
  const Set all = addresses_of(target);
  for (StatementId store : stores_)
    if (const Set stored = carried(program_.statements[store].value, target, all); !stored.empty())
      search.stores.emplace_back(store, stored);
  return search;
}

// Whether the target gets into the step's result only as one of the objects that `external` stands for.
bool Explainer::names_external(const Step& step, ObjectId target) {
  if (!program_.unknown_memory || step.subject || step.kind == StepKind::Loaded) return false;
  const Statement& shift = program_.statements[step.statement];
  if (shift.op != Op::Shift || !program_.rules->is_private(program_.spans[shift.span].type)) return false;
  return solution_.has_external(solution_.points_to(shift.value)) && solution_.escaped(target) &&
         !carried(shift.result, target, addresses_of(target)).empty();
}

void Explainer::follow(Search& search, Step step, size_t next, Set wanted) {
  if (step.kind == StepKind::Allocated) {
    if (step.subject != search.target) return;
  } else if (names_external(step, search.target)) {
    step.kind = StepKind::HandedBack;
  } else if (step.kind != StepKind::Loaded) {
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

// A wrapper may have filled a block before it got its present name.
Set Explainer::with_earlier_names(Set pointers) {
  return union_over<AddressId>(
      sets_, pointers, with_earlier_names_, [&](AddressId first, std::vector<uint32_t>& all) {
        const size_t start = all.size();
        all.push_back(first.index);
        for (size_t i = start; i < all.size(); ++i) {
          const Address pointer = memory_[AddressId(all[i])];
          if (const auto earlier = earlier_names_.find(pointer.object); earlier != earlier_names_.end())
            for (ObjectId block : earlier->second)
              if (const uint32_t same = memory_.address({block, pointer.at}).index;
                  !contains(std::span(all).subspan(start), same))
                all.push_back(same);
        }
      });
}

// Unknown code may have copied a private field from any other escaped object.
Set Explainer::with_foreign_copies(Set pointers, const Span& span) {
  if (!program_.unknown_memory ||
      !(program_.rules->is_opaque(span.type) || program_.rules->meets_private(span.type)))
    return pointers;
  if (!escaped_) {
    std::vector<uint32_t> all;
    for (ObjectId id : program_.objects.ids())
      if (solution_.escaped(id) && program_.objects[id].holds_data())
        all.push_back(memory_.anywhere_in(id).index);
    escaped_ = with_earlier_names(sets_.of(std::move(all)));
  }
  const Set open = sets_.map<AddressId>(pointers, open_pointers_, 0, [&](AddressId pointer) {
    return is_external(pointer) || solution_.escaped(memory_[pointer].object) ? pointer : AddressId();
  });
  return open.empty() ? pointers : sets_.unite(pointers, *escaped_);
}

// The cells that such a load may read. Most spans of a long set name the same cells, so the cells that
// overlap those are found apart.
Set Explainer::cells_read(Set pointers, const Span& span) {
  const uint32_t number =
      memoised(span_numbers_, span, [&] { return static_cast<uint32_t>(span_numbers_.size()); });
  const Set named =
      sets_.map<AddressId>(with_foreign_copies(with_earlier_names(pointers), span), cells_named_, number,
                           [&](AddressId pointer) { return memory_.storage(pointer, span); });
  return union_over<CellId>(sets_, named, overlapping_, [&](CellId cell, std::vector<uint32_t>& all) {
    for (CellId other : memory_.overlapping(cell)) all.push_back(other.index);
  });
}

void Explainer::follow_memory(Search& search, const Place& place, size_t next, Set wanted) {
  // Until now the stores' cells may not exist, and then they would not be among the overlapping ones.
  if (cells_stored_.empty())
    for (StatementId id : stores_)
      cells_stored_[id] = memory_.storage_at(solution_.points_to(program_.statements[id].pointer),
                                             program_.statements[id].span);
  Set& searched = search.cells[wanted.index];
  const Set read = sets_.subtract(cells_read(place.pointers, place.span), searched);
  if (read.empty()) return;
  searched = sets_.unite(searched, read);
  for (auto& [store, left] : search.stores) {
    if (!sets_.intersects(left, wanted) || !sets_.intersects(cells_stored_[store], read)) continue;
    follow(search, {StepKind::Stored, store, {}, program_.statements[store].value, {}}, next, wanted);
    left = sets_.subtract(left, wanted);
  }
  std::erase_if(search.stores, [](const auto& store) { return store.second.empty(); });
}

std::vector<Step> Explainer::finish(Search& search) {
  for (; !search.pending.empty(); search.pending.pop_front()) {
    const size_t index = search.pending.front();
    const auto [step, next, wanted] = search.trails[index];
    if (step.kind == StepKind::Loaded) {
      const Statement& load = program_.statements[step.statement];
      follow_memory(search, {solution_.points_to(load.pointer), program_.spans[load.span], {}}, index,
                    wanted);
    } else if (step.from.reg() && step.kind != StepKind::HandedBack) {
      follow_register(search, step.from.reg(), index, wanted);
    } else {
      std::vector<Step> chain;
      for (size_t i = index; i != kQuestion; i = search.trails[i].next)
        chain.push_back(search.trails[i].step);
      return chain;
    }
  }
  return {};
}

std::vector<Step> Explainer::search_from(const Evaluated& value, ObjectId target, Set addresses) {
  const Set wanted = addresses.empty() ? addresses_of(target) : addresses;
  Search search = begin(target);
  for (Operand reg : value.registers)
    if (reg.reg()) follow_register(search, reg.reg(), kQuestion, wanted);
  for (const Place& place : value.places) follow_memory(search, place, kQuestion, wanted);
  return finish(search);
}

ExternalFlow& Explainer::flow() {
  if (flow_) return *flow_;
  flow_.emplace(solution_);
  if (&flow_->solution() != &solution_) of_escapes_ = std::make_unique<Explainer>(flow_->solution());
  return *flow_;
}

// How the object's address gets to the statement that lets it out, or into the escaped object that holds it.
std::vector<Step> Explainer::explain_escape(ObjectId object, const ExternalFlow::Link& link,
                                            ObjectId holder) {
  // A set stops listing an object only after it has escaped, so the way there is all listed.
  is_finding_escape_ = true;
  Search search = begin(object);
  if (link.role == ExternalFlow::Link::Contribution::LetsOut)
    follow(search, link.step, kQuestion, addresses_of(object));
  else
    follow_memory(search, {addresses_of(holder), Span::anywhere(), {}}, kQuestion, addresses_of(object));
  std::vector<Step> chain = finish(search);
  is_finding_escape_ = false;
  if (chain.empty()) return {{StepKind::Escapes, link.step.statement, object, link.step.from, {}}};
  chain.back().kind = StepKind::Escapes;
  return chain;
}

std::vector<Step> Explainer::steps_to(ExternalFlow::FactId fact) {
  using Contribution = ExternalFlow::Link::Contribution;
  std::vector<Step> chain;
  std::optional<ExternalFlow::Link> letting_out;
  ObjectId holder;
  ObjectId shown;  // The same, but the pool has no name.
  for (const ExternalFlow::Link& link : flow().path_to(fact)) {
    if (link.role == Contribution::LetsOut || link.role == Contribution::Holds) letting_out = link;
    if (link.role == Contribution::Lends) chain.push_back({StepKind::FromEscapedObject, {}, shown, {}, {}});
    if (link.role == Contribution::Carries) {
      if (!chain.empty() && chain.back().kind == StepKind::FromEscapedObject)
        chain.back().statement = link.step.statement;
      chain.push_back(link.step);
    }
    const ObjectId escaped = flow().escaped_in(link.to);
    if (!escaped) continue;
    if (letting_out) {
      Explainer& explainer = of_escapes_ ? *of_escapes_ : *this;
      for (const Step& step : explainer.explain_escape(escaped, *letting_out, holder)) chain.push_back(step);
      shown = escaped;
    }
    letting_out.reset();
    holder = escaped;
  }
  return chain;
}

// Puts in front of a chain how its target has escaped, and where its unknown address comes from.
std::vector<Step> Explainer::after_escape(const std::vector<Step>& rest, ObjectId target) {
  std::vector<Step> chain =
      target == program_.unknown_memory ? std::vector<Step>() : steps_to(flow().has_escaped(target));
  const std::set<Step> told(chain.begin(), chain.end());
  for (const Step& step : steps_to(flow().holds_external(rest.front().from)))
    if (!told.contains(step)) chain.push_back(step);
  chain.insert(chain.end(), rest.begin(), rest.end());
  return chain;
}

std::vector<Step> Explainer::explain(const Evaluated& value, ObjectId target, Set addresses) {
  std::vector<Step> chain;
  if (target != kExternalObject) {
    chain = search_from(value, target, addresses);
    // The question itself may have moved the address, as &p->member does.
    if (chain.empty() && !addresses.empty()) chain = search_from(value, target, {});
    if (!chain.empty() && chain.front().kind == StepKind::HandedBack) return after_escape(chain, target);
    if (!chain.empty() || !solution_.has_external(value.targets)) return chain;
    chain = steps_to(flow().has_escaped(target));
  }
  // The escape and the pointer may have a part of their cause in common.
  const std::set<Step> told(chain.begin(), chain.end());
  for (const Step& step : steps_to(flow().nearest_for(value)))
    if (!told.contains(step)) chain.push_back(step);
  return chain;
}

}  // namespace aliasfi
