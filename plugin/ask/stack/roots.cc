#include "ask/stack/roots.h"

#include "ask/stack/installed_handlers.h"
#include "ask/stack/task_sizes.h"
#include "ask/stack/trampolines.h"
#include "binary/machine/vector_table.h"

namespace aliasfi {
namespace {

class RootFinder {
 public:
  RootFinder(BuiltCode& code, const CodeFiles& files, const CallGraph& graph, const ClaimIndex& claims)
      : code_(code),
        files_(files),
        graph_(graph),
        program_(graph.program),
        claims_(claims),
        installed_(code, files, graph) {}

  std::vector<Root> run() {
    dispatchers_ = follow_dispatchers(code_, claims_);
    for (const VectorSlot& slot : code_.vectors)
      add(slot.handler, slot.number == kResetSlot ? RootKind::Reset : RootKind::Interrupt);
    if (code_.vectors.empty() && code_.entry && program_.bare_metal && !is_main(code_.entry))
      add(code_.entry, RootKind::Reset);
    for (RoutineId id : code_.routines.ids()) {
      const Routine& routine = code_.routines[id];
      if (const Claim* task = claims_.find(ClaimKind::Task, routine)) add(id, RootKind::Task).claim = task;
      if (is_main(id)) add(id, RootKind::Main);
      if (claims_.find(ClaimKind::Priority, routine)) take_priorities(add(id, RootKind::Interrupt));
    }
    for (RoutineId id : code_.secure_entries) add(id, RootKind::Interrupt).is_secure_entry = true;
    for (const CallEntry& entry : graph_.calls)
      if (entry.kind == CallKind::Thread) add_started(entry);
    add_runtime_calls();
    lay_trampolines();
    add_escaped();
    if (code_.is_cortex_m) mark_installed_handlers();
    std::ranges::stable_sort(roots_, {}, [&](const Root& root) {
      return std::tie(root.kind, code_.routines[root.routine].symbols.front());
    });
    return std::move(roots_);
  }

 private:
  bool is_main(RoutineId id) const {
    return contains(code_.routines[id].symbols, "main") &&
           (!code_.routines[id].is_local || !code_.routines[id].definers.empty());
  }

  // The first reason gives the kind.
  Root& add(RoutineId routine, RootKind kind) {
    const auto [place, is_new] = places_.emplace(routine, roots_.size());
    if (is_new) roots_.push_back({routine, kind});
    return roots_[place->second];
  }

  // A claim about a function covers its weak aliases. One about an alias covers one slot.
  void take_priorities(Root& root) const {
    const Routine& routine = code_.routines[root.routine];
    bool covers_all = true;
    for (const std::string& symbol : routine.symbols) {
      const std::vector<const Claim*> own = claims_.priorities(symbol, routine.units);
      root.priorities.insert(root.priorities.end(), own.begin(), own.end());
      root.claimed_slots += !own.empty();
      covers_all &= !own.empty() || (contains(routine.weak_symbols, symbol) &&
                                     routine.weak_symbols.size() < routine.symbols.size());
    }
    if (covers_all) root.claimed_slots = UINT64_MAX;
  }

  // A claim may say that a kernel's own task makes the call, as for a timer.
  bool is_called_by_claim(const std::string& starter) const {
    return any_of(code_.routines, [&](const Routine& routine) {
      return routine.file && any_of(routine.claims, [&](const Claim* claim) {
               return claim->author != Author::BuiltIn &&
                      any_of(claim->targets, [&](const ClaimedTarget& target) {
                        return target.kind == ClaimedTarget::Kind::Given && target.name == starter;
                      });
             });
    });
  }

  void add_started(const CallEntry& entry) {
    const std::string& starter = program_.text(program_.objects[entry.via].symbol);
    if (!graph_.reachable[entry.caller] ||
        memoised(is_called_by_claim_, entry.via, [&] { return is_called_by_claim(starter); }))
      return;
    const bool is_signal = starter.find("signal") != std::string::npos || starter.starts_with("sig");
    const Claim* installs =
        claims_.find(ClaimKind::Installs, starter, {&program_.text(program_.objects[entry.via].unit), 1});
    for (ObjectId target : entry.targets) {
      const std::optional<TaskSize> size = size_of_task(files_, graph_, entry, target);
      for (RoutineId id : routines_of(code_, program_, target)) {
        Root& root = add(id, installs ? RootKind::Interrupt : is_signal ? RootKind::Signal : RootKind::Task);
        if (installs) {
          root.claim = installs;
          root.is_installed = code_.is_cortex_m;
          root.trampolines = dispatchers_;
        }
        if (!size || (root.stack_size && *root.stack_size <= size->bytes)) continue;
        root.stack_size = size->bytes;
        root.created_at = size->given_at;
      }
    }
  }

  // Start-up code that was read has these among its callees.
  void add_runtime_calls() {
    std::vector<std::pair<RoutineId, RootKind>> called;
    const auto note = [&](ObjectId function, RootKind kind) {
      for (RoutineId id : routines_of(code_, program_, function)) called.emplace_back(id, kind);
    };
    for (ObjectId id : graph_.roots)
      note(id, program_.objects[id].has(Object::kDestructor) ? RootKind::ExitHandler : RootKind::Constructor);
    for (const CallEntry& entry : graph_.calls)
      for (ObjectId target :
           entry.kind == CallKind::AtExit && graph_.reachable[entry.caller] ? entry.targets : Targets())
        note(target, RootKind::ExitHandler);
    const HashSet<RoutineId> reached = program_.bare_metal ? reached_from_roots() : HashSet<RoutineId>();
    for (const auto& [id, kind] : called)
      if (!reached.contains(id)) add(id, kind);
  }

  // One that no claim names and that has escaped may also be a handler.
  bool is_only_trampoline(RoutineId id) const {
    const Routine& routine = code_.routines[id];
    return contains(task_trampolines_, id) && (claims_.find(ClaimKind::Trampoline, routine) ||
                                               !any_of(routine.definers, [&](const Definer& definer) {
                                                 return contains(graph_.escaped, definer.object);
                                               }));
  }

  void lay_trampolines() {
    HashSet<RoutineId> tasks;
    HashSet<RoutineId> handlers;
    for (const Root& root : roots_) (root.kind == RootKind::Task ? tasks : handlers).insert(root.routine);
    if (!tasks.empty())
      task_trampolines_ = find_task_trampolines(code_, graph_, claims_, reached_from_roots());
    for (RoutineId id : task_trampolines_) {
      if (is_only_trampoline(id))
        detach_started(code_.routines[id], tasks);
      else
        detach_known(code_.routines[id], tasks);
    }
    for (RoutineId id : dispatchers_) detach_started(code_.routines[id], handlers);
    for (Root& root : roots_)
      if (root.kind == RootKind::Task) root.trampolines = task_trampolines_;
    for (const VectorSlot& slot : code_.vectors)
      if (slot.dispatcher) add(slot.handler, RootKind::Interrupt).trampolines = dispatchers_;
  }

  HashSet<RoutineId> reached_from_roots() const {
    HashSet<RoutineId> reached;
    std::vector<RoutineId> pending;
    for (const Root& root : roots_) pending.push_back(root.routine);
    while (!pending.empty())
      if (const RoutineId id = take_last(pending); reached.insert(id).second)
        for (const RoutineCall& call : code_.routines[id].calls) pending.push_back(call.callee);
    return reached;
  }

  // A reset handler may set the stack pointer in asm, and jump to the rest of itself by its address.
  bool continues_reset(RoutineId id) const {
    return any_of(code_.vectors, [&](const VectorSlot& slot) {
      return slot.number == kResetSlot &&
             any_of(code_.routines[slot.handler].calls, [&](const RoutineCall& call) {
               return call.callee == id && call.is_tail && !call.is_indirect;
             });
    });
  }

  bool may_be_installed(RoutineId id) const {
    if (continues_reset(id)) return false;
    return any_of(code_.routines[id].definers,
                  [&](const Definer& definer) { return installed_.may_include(definer.object); });
  }

  // On bare metal without a vector table, whatever calls such a function may be an interrupt. A function
  // that foreign code only calls by name, such as _write, runs on that code's stack.
  void add_escaped() {
    const RootKind kind = program_.bare_metal ? RootKind::Interrupt : RootKind::Entry;
    std::vector<std::pair<RoutineId, bool>> escaped;
    for (ObjectId function : graph_.escaped)
      for (RoutineId id : routines_of(code_, program_, function))
        if (!is_only_trampoline(id) && !contains(dispatchers_, id) && !continues_reset(id))
          escaped.emplace_back(id, files_.address_taken.contains(function));
    Table<RoutineId, std::vector<RoutineId>> foreign_callers(code_.routines.size());
    Table<RoutineId, bool> is_called(code_.routines.size());
    for (RoutineId id : code_.routines.ids()) {
      for (const RoutineCall& call : code_.routines[id].calls) {
        if (call.callee == id || call.is_indirect) continue;
        is_called[call.callee] = true;
        if (code_.routines[id].definers.empty()) foreign_callers[call.callee].push_back(id);
      }
    }
    std::vector<RoutineId> pending;
    for (const auto& [id, is_taken] : escaped) {
      // GCC or an asm statement may have added the call.
      if (is_taken || !is_called[id] || (!program_.bare_metal && foreign_callers[id].empty()))
        add(id, code_.vectors.empty() || (is_taken && may_be_installed(id)) ? kind : RootKind::Entry);
      else if (program_.bare_metal && code_.vectors.empty())
        pending.push_back(id);
    }
    // Without a vector table, a handler in assembly shows only by its calls.
    const HashSet<RoutineId> reached = pending.empty() ? HashSet<RoutineId>() : reached_from_roots();
    for (HashSet<RoutineId> seen; !pending.empty();) {
      const RoutineId id = take_last(pending);
      if (!seen.insert(id).second) continue;
      if (!is_called[id] && !reached.contains(id) && !is_of_library(code_.routines[id])) add(id, kind);
      pending.insert(pending.end(), foreign_callers[id].begin(), foreign_callers[id].end());
    }
  }

  void mark_installed_handlers() {
    for (Root& root : roots_)
      root.is_installed |=
          root.kind == RootKind::Interrupt && (!any_of(code_.vectors, [&](const VectorSlot& slot) {
            return slot.handler == root.routine;
          }) || any_of(code_.routines[root.routine].definers, [&](const Definer& definer) {
            return files_.address_taken_in_code.contains(definer.object) &&
                   installed_.may_include(definer.object);
          }));
  }

  static bool is_of_library(const Routine& routine) {
    return any_of(routine.symbols, [](const std::string& symbol) {
      return symbol.ends_with("_r") || ModelTable::built_in().find(symbol);
    });
  }

  BuiltCode& code_;
  const CodeFiles& files_;
  const CallGraph& graph_;
  const PreparedProgram& program_;
  const ClaimIndex& claims_;
  const InstalledHandlers installed_;
  std::vector<Root> roots_;
  std::vector<RoutineId> task_trampolines_;
  std::vector<RoutineId> dispatchers_;
  HashMap<RoutineId, size_t> places_;
  HashMap<ObjectId, bool> is_called_by_claim_;
};

}  // namespace

std::vector<Root> find_roots(BuiltCode& code, const CodeFiles& files, const CallGraph& graph,
                             const ClaimIndex& claims) {
  return RootFinder(code, files, graph, claims).run();
}

}  // namespace aliasfi
