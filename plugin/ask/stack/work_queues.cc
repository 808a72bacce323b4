#include "ask/stack/work_queues.h"

#include "ask/stack/task_sizes.h"
#include "base/support/text.h"
#include "program/ir/binding.h"

namespace aliasfi {
namespace {

class WorkQueues {
 public:
  WorkQueues(BuiltCode& code, std::vector<Root>& roots, const CodeFiles& files, const CallGraph& graph,
             const ClaimIndex& claims)
      : code_(code), roots_(roots), files_(files), graph_(graph), program_(graph.program), claims_(claims) {
    find_uses();
  }

  void split(size_t root, const Claim& serves) {
    const RoutineId thread = roots_[root].routine;
    if (!can_be_split(thread, serves) || !find_submissions()) return;
    const std::map<std::vector<ObjectId>, std::optional<TaskSize>> queues = queues_of(serves);
    if (queues.size() < 2) return;
    const Routine whole = code_.routines[thread];
    bool is_first = true;
    for (const auto& [queue, size] : queues) {
      Routine own = routine_for(whole, queue);
      own.claims.push_back(&serves);
      Root& added = is_first ? roots_[root] : roots_.emplace_back(Root(roots_[root]));
      if (std::exchange(is_first, false))
        code_.routines[thread] = std::move(own);
      else
        added.routine = code_.add(std::move(own));
      added.stack_size = size ? std::optional(size->bytes) : std::nullopt;
      added.created_at = size ? size->given_at : Position();
    }
  }

 private:
  using Objects = std::optional<std::vector<ObjectId>>;  // Nothing if they are unknown.
  struct Submission {
    Objects queues;
    Objects items;
  };
  // A place where the program names a function.
  struct Use {
    ObjectId user;
    Operand item;  // If the function is put into a record there.
    const Claim* binds = nullptr;
  };

  // The kernel's lists mix up what the items hold, so each handler is followed only into its first record.
  void find_uses() {
    HashMap<StatementId, const Claim*> binders;
    for (const CallEntry& entry : graph_.calls)
      if (!entry.indirect && entry.targets.size() == 1)
        binders[entry.statement] = claim_about(*entry.targets.begin(), ClaimKind::Binds);
    for (FunctionId function : program_.source_functions()) {
      const ObjectId user = program_.functions[function].object;
      if (function != kStartup && program_.objects[user].has(Linkage::Removed) && !graph_.reachable[user])
        continue;
      const auto note = [&](Operand value, Operand item = {}, const Claim* binds = nullptr) {
        if (const ObjectId id = program_.constant_object(value);
            id && program_.objects[id].kind == ObjectKind::Function)
          uses_[id].push_back({user, item, binds});
      };
      for (StatementId id : program_.statements_of(function)) {
        const Statement& statement = program_.statements[id];
        note(statement.value, statement.op == Op::Store ? statement.pointer : Operand());
        if (!statement.call) continue;
        const Call& call = program_.calls[statement.call];
        note(call.callee);
        const Operand item = binders[id] ? argument_of(call, 0) : Operand();
        for_each_input(call, [&](Operand value) {
          note(value, value == argument_of(call, 1) ? item : Operand(), binders[id]);
        });
      }
    }
  }

  static Operand argument_of(const Call& call, size_t place) {
    return place < call.arguments.size() && call.arguments[place].parts.size() == 1
               ? call.arguments[place].parts.front()
               : Operand();
  }

  const Claim* claim_about(ObjectId function, ClaimKind kind) const {
    const Object& object = program_.objects[function];
    return claims_.find(kind, program_.text(object.symbol), {&program_.text(object.unit), 1});
  }

  bool is_starter(ObjectId function, const Claim& serves) const {
    const Object& object = program_.objects[function];
    return object.kind == ObjectKind::Function && any_of(serves.targets, [&](const ClaimedTarget& target) {
             return ClaimedName(target.name)
                 .names(program_.text(object.symbol), {&program_.text(object.unit), 1});
           });
  }

  // Only the starters may use the function. Of several calls through pointers, nothing tells which runs an
  // item.
  bool can_be_split(RoutineId thread, const Claim& serves) {
    const Routine& routine = code_.routines[thread];
    if (routine.pointer_calls != 1 || routine.definers.size() != 1) return false;
    const ObjectId function = routine.definers.front().object;
    return !any_of(graph_.escaped, [&](ObjectId id) { return id == function || is_starter(id, serves); }) &&
           !any_of(uses_[function], [&](const Use& use) { return !is_starter(use.user, serves); });
  }

  Objects objects_at(Operand pointer) const {
    const Set addresses = pointer ? graph_.solution.points_to(pointer) : Set();
    if (addresses.empty() || graph_.solution.has_external(addresses)) return std::nullopt;
    Workspace& workspace = graph_.solution.workspace;
    return workspace.sets.elements<ObjectId>(workspace.memory.objects_in(addresses));
  }

  Objects objects_of(const CallEntry& entry, size_t place) const {
    return objects_at(argument_of(program_.calls[program_.statements[entry.statement].call], place));
  }

  // Returns whether all are seen.
  bool find_submissions() {
    if (any_of(graph_.escaped, [&](ObjectId id) { return claim_about(id, ClaimKind::Submits); }))
      return false;
    for (const CallEntry& entry : graph_.calls) {
      if (!graph_.reachable[entry.caller]) continue;
      const auto submitter = std::ranges::find_if(
          entry.targets, [&](ObjectId id) { return claim_about(id, ClaimKind::Submits); });
      if (submitter == entry.targets.end()) continue;
      relied_on_.push_back(claim_about(*submitter, ClaimKind::Submits));
      // These pass on what an earlier call has submitted, and there each item is still with its own queue.
      if (const Claim* again = claim_about(entry.caller, ClaimKind::Resubmits))
        relied_on_.push_back(again);
      else if (!claim_about(entry.caller, ClaimKind::Submits))
        submissions_.push_back({objects_of(entry, 0), objects_of(entry, 1)});
    }
    return true;
  }

  // The objects that may be each queue, and the least size of its stack. Empty if a queue is unknown.
  std::map<std::vector<ObjectId>, std::optional<TaskSize>> queues_of(const Claim& serves) const {
    std::map<std::vector<ObjectId>, std::optional<TaskSize>> queues;
    for (const CallEntry& entry : graph_.calls) {
      const auto starter =
          std::ranges::find_if(entry.targets, [&](ObjectId id) { return is_starter(id, serves); });
      if (starter == entry.targets.end() || !graph_.reachable[entry.caller]) continue;
      const Objects queue = objects_of(entry, 0);
      if (!queue) return {};
      const std::optional<TaskSize> size = size_of_task(files_, graph_, entry, *starter);
      std::optional<TaskSize>& least = queues[*queue];
      if (size && (!least || size->bytes < least->bytes)) least = size;
    }
    return queues;
  }

  Routine routine_for(Routine routine, const std::vector<ObjectId>& queue) {
    std::vector<std::string> names;
    names.reserve(queue.size());
    for (ObjectId id : queue) names.push_back(program_.text(program_.objects[id].name));
    routine.queue = join(names, ",");
    // Two static queues may have one name.
    if (const int namesakes = namesakes_[routine.queue]++; namesakes != 0)
      routine.queue += fmt::format("#{}", namesakes + 1);
    std::erase_if(routine.calls, [&](const RoutineCall& call) {
      const Routine& callee = code_.routines[call.callee];
      return call.is_indirect && !callee.is_folded && callee.definers.size() == 1 &&
             runs_only_elsewhere(callee.definers.front().object, queue);
    });
    sort_unique(relied_on_);
    routine.claims.insert(routine.claims.end(), relied_on_.begin(), relied_on_.end());
    return routine;
  }

  // A handler that goes any other way, as that of the kernel's own items does, counts on every queue.
  bool runs_only_elsewhere(ObjectId handler, const std::vector<ObjectId>& queue) {
    if (uses_[handler].empty() || contains(graph_.escaped, handler)) return false;
    for (const Use& use : uses_[handler]) {
      const Objects items = objects_at(use.item);
      if (!items || any_of(*items, [&](ObjectId item) { return !is_only_of_others(item, queue); }))
        return false;
      if (use.binds) relied_on_.push_back(use.binds);
    }
    return true;
  }

  bool is_only_of_others(ObjectId item, const std::vector<ObjectId>& queue) const {
    bool is_submitted = false;
    for (const Submission& each : submissions_) {
      if (each.items && !contains(*each.items, item)) continue;
      if (!each.queues || any_of(queue, [&](ObjectId id) { return contains(*each.queues, id); }))
        return false;
      is_submitted |= bool(each.items);
    }
    return is_submitted;
  }

  BuiltCode& code_;
  std::vector<Root>& roots_;
  const CodeFiles& files_;
  const CallGraph& graph_;
  const PreparedProgram& program_;
  const ClaimIndex& claims_;
  HashMap<ObjectId, std::vector<Use>> uses_;
  std::vector<Submission> submissions_;
  std::vector<const Claim*> relied_on_;
  std::map<std::string, int> namesakes_;
};

}  // namespace

void split_work_queues(BuiltCode& code, std::vector<Root>& roots, const CodeFiles& files,
                       const CallGraph& graph, const ClaimIndex& claims) {
  for (size_t i = 0, count = roots.size(); i < count; ++i)
    if (const Claim* serves = claims.find(ClaimKind::Serves, code.routines[roots[i].routine]);
        serves && roots[i].kind == RootKind::Task)
      WorkQueues(code, roots, files, graph, claims).split(i, *serves);
  std::ranges::stable_sort(roots, {}, [&](const Root& root) {
    return std::tie(root.kind, code.routines[root.routine].symbols.front());
  });
}

}  // namespace aliasfi
