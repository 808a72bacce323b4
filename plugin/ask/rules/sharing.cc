#include "ask/rules/sharing.h"

#include "ask/naming/names.h"
#include "ask/rules/paths.h"
#include "base/support/algorithm.h"
#include "program/ir/symbols.h"
#include "solve/engine/activations.h"

namespace aliasfi {
namespace {

using Guard = SharedVariable::Guard;

using Use = SharedVariable::Use;

bool by_user(const Use& a, const Use& b) {
  return std::tie(a.activity, a.writes) < std::tie(b.activity, b.writes);
}

struct Accesses {
  std::vector<Use> uses;  // In the order of by_user.
  Guard guard = Guard::Atomic;

  // A large program adds to each cell thousands of times, and seldom anything new.
  void add(const Accesses& more) {
    guard = std::min(guard, more.guard);
    if (std::ranges::includes(uses, more.uses, by_user)) return;
    std::vector<Use> both;
    std::ranges::set_union(uses, more.uses, std::back_inserter(both), by_user);
    uses = std::move(both);
  }
};

class SharingFinder {
 public:
  SharingFinder(const CallGraph& graph, std::vector<Activity> activities)
      : graph_(graph),
        program_(graph.program),
        solution_(graph.solution),
        memory_(solution_.workspace.memory),
        sets_(solution_.workspace.sets),
        runs_in_(program_.objects.size()),
        found_{std::move(activities)} {}

  Sharing run() {
    find_who_runs_what();
    for (FunctionId function : program_.source_functions())
      if (!runs_in_[symbol_of(program_, function)].empty()) note_accesses(function);
    const Activations activations(solution_.by_context(), Values::Addresses);
    Names names(solution_.workspace);
    std::map<ObjectId, std::map<CellId, Accesses>> by_object;
    for (const auto& [cells, accesses] : by_cells_)
      for (CellId cell : sets_.elements<CellId>(cells))
        if (can_be_shared(memory_[cell].object, activations))
          by_object[memory_[cell].object][cell].add(accesses);
    std::map<std::pair<bool, std::string>, std::pair<ObjectId, Accesses>> by_name;
    for (const auto& [id, cells] : by_object) {
      const Object& object = program_.objects[id];
      for (const auto& [cell, own] : cells) {
        // An access to a whole record counts for each of its fields, and is listed only if those are not.
        const Span bytes = memory_[cell].span;
        Accesses all;
        bool has_part = false;
        for (const auto& [other, its] : cells) {
          const Span& span = memory_[other].span;
          if (!overlap(bytes, span)) continue;
          all.add(its);
          has_part |= span.end() - span.at.first < bytes.end() - bytes.at.first &&
                      names.cell(other) != names.cell(cell);
        }
        if (is_shared(has_part ? own : all)) {
          auto& [whole, listed] = by_name[{object.kind == ObjectKind::Heap, names.cell(cell)}];
          whole = id;
          listed.add(has_part ? own : all);
        }
      }
    }
    for (auto& [key, entry] : by_name) {
      auto& [object, accesses] = entry;
      found_.variables.push_back(
          {key.second, object, program_.objects[object].position, accesses.guard, std::move(accesses.uses)});
    }
    return std::move(found_);
  }

 private:
  void find_who_runs_what() {
    const PathGraph calls(graph_, false);
    for (size_t i = 0; i < found_.activities.size(); ++i) {
      for (std::vector<ObjectId> pending = {found_.activities[i].function}; !pending.empty();) {
        const ObjectId function = take_last(pending);
        if (!runs_in_[function].empty() && runs_in_[function].back() == i) continue;
        runs_in_[function].push_back(i);
        // A handler escapes to the hardware, and no unknown function calls it for that.
        calls.for_each_hop(function, [&](const Hop& hop) {
          if (function != kExternalObject ||
              !any_of(found_.activities, [&](const Activity& each) { return each.function == hop.callee; }))
            pending.push_back(hop.callee);
        });
      }
    }
  }

  // A model's statements follow its call.
  Guard guard_of(StatementId id, const Statement* call) const {
    const Statement& access = program_.statements[id];
    if (call && call->position == access.position && program_.calls[call->call].kind == CallKind::Modelled) {
      const std::string& symbol =
          program_.text(program_.objects[program_.constant_object(program_.calls[call->call].callee)].symbol);
      if (symbol.starts_with("__atomic_") || symbol.starts_with("__sync_")) return Guard::Atomic;
    }
    return access.has(Statement::kVolatile) ? Guard::Volatile : Guard::None;
  }

  static bool starts_thread(const Call& call) { return call.kind == CallKind::Thread && !call.only_binds; }

  // A model takes a function to read and write the numbers behind each pointer that it is given. But one that
  // starts a thread only hands the thread's argument on, and each such argument would count as shared.
  // A pointer that is passed twice has another use too. A call that a model replaces lists no arguments.
  bool is_only_handed_on(const Statement& access, const Statement& call, const Statement& start) const {
    const auto times_passed = [&](const Statement& by) {
      return std::ranges::count_if(program_.calls[by.call].arguments, [&](const Argument& each) {
        return contains(each.parts, access.pointer);
      });
    };
    return access.position == start.position &&
           program_.spans[access.span] == Span::onward().as(kNumberAccess) && times_passed(start) == 1 &&
           times_passed(call) <= 1;
  }

  void note_accesses(FunctionId function) {
    const Statement* call = nullptr;
    const Statement* start = nullptr;
    for (StatementId id : program_.statements_of(function)) {
      const Statement& access = program_.statements[id];
      if (access.call && !program_.calls[access.call].via) call = &access;
      if (access.call) start = starts_thread(program_.calls[access.call]) ? &access : nullptr;
      if (access.op != Op::Load && access.op != Op::Store) continue;
      if (call && start && is_only_handed_on(access, *call, *start)) continue;
      // A number that is moved has a second access, which says nothing new.
      const Span& span = program_.spans[access.span];
      if (span.as({}) == Span::text() ||
          (id.index != 0 && is_same_access(program_.statements[StatementId(id.index - 1)], access)))
        continue;
      const Set pointers = solution_.points_to(access.pointer);
      found_.unknown_accesses += solution_.has_external(pointers);
      Accesses own{.guard = guard_of(id, call)};
      for (size_t activity : runs_in_[symbol_of(program_, function)])
        own.uses.push_back({activity, access.op == Op::Store, access.position});
      // Each activity has its own instance of a local that it names.
      const ObjectId named = program_.constant_object(access.pointer);
      if (named && program_.objects[named].kind == ObjectKind::Local &&
          runs_in_[symbol_of(program_, function)].size() > 1)
        continue;
      by_cells_[memory_.cells_at(pointers, access.span)].add(own);
    }
  }

  bool is_same_access(const Statement& a, const Statement& b) const {
    return a.op == b.op && a.pointer == b.pointer &&
           program_.spans[a.span].as({}) == program_.spans[b.span].as({});
  }

  bool can_be_shared(ObjectId id, const Activations& activations) const {
    const Object& object = program_.objects[id];
    if (object.has(Object::kReadOnly | Object::kArtificial | Object::kThreadLocal) ||
        object.has(Role::Modelled))
      return false;
    return object.kind == ObjectKind::Global ? object.definition != Definition::None : activations.shared(id);
  }

  bool is_shared(const Accesses& accesses) const {
    const size_t one = accesses.uses.front().activity;
    return any_of(accesses.uses, [](const Use& use) { return use.writes; }) &&
           (found_.activities[one].is_many || accesses.uses.back().activity != one);
  }

  const CallGraph& graph_;
  const PreparedProgram& program_;
  Solution& solution_;
  Memory& memory_;
  SetStore& sets_;
  Table<ObjectId, std::vector<size_t>> runs_in_;  // The activities.
  std::map<Set, Accesses> by_cells_;
  Sharing found_;
};

}  // namespace

Sharing find_sharing(const CallGraph& graph, std::vector<Activity> activities) {
  return SharingFinder(graph, std::move(activities)).run();
}

}  // namespace aliasfi
