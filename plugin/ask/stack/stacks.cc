#include "ask/stack/stacks.h"

#include "ask/naming/names.h"
#include "ask/stack/exception_frames.h"
#include "ask/stack/float_printing.h"
#include "ask/stack/left_out_calls.h"
#include "ask/stack/work_queues.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "binary/machine/vector_table.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {
namespace {

int64_t frame_of(const ExceptionFrames& frames, bool uses_floating_point) {
  return uses_floating_point ? frames.with_fpu : frames.plain;
}

// Nothing in a file shows that it is not a secure image.
bool may_be_secure(const BuiltCode& code) { return code.is_armv8m && !code.single_world; }

int64_t exception_frame(const BuiltCode& code, bool uses_floating_point) {
  return code.is_cortex_m
             ? frame_of(may_be_secure(code) ? kSecureExceptionFrames : kExceptionFrames, uses_floating_point)
             : 0;
}

std::string reason_for(const StackGraph& graph, RoutineId routine, const Gap& gap) {
  if (gap.kind == Gap::Kind::Dynamic)
    return fmt::format("alloca or a variable array: {}{}",
                       gap.inlined.empty() ? "" : demangled(gap.inlined) + ", inlined into ",
                       graph.title(routine));
  return fmt::format("unknown {}: {} {}{}", gap.kind == Gap::Kind::Frame ? "frame" : "code",
                     graph.title(routine), gap.detail,
                     gap.source && gap.source->line != 0
                         ? fmt::format(" at {}:{}:{}", gap.source->file, gap.source->line, gap.source->column)
                         : "");
}

std::string reason_for(const StackGraph& graph, const Recursion& recursion) {
  std::string text = "recursion: ";
  for (RoutineId id : recursion.cycle) text += graph.title(id) + " -> ";
  text += graph.title(recursion.cycle.front());
  if (recursion.size > recursion.cycle.size())
    text += fmt::format(", in a group of {} functions", recursion.size);
  return text;
}

bool needs_picolibc_claims(const BuiltCode& code, const ClaimIndex& claims) {
  return any_of(code.routines, [&](const Routine& routine) {
    return routine.definers.empty() && !claims.find(ClaimKind::Calls, routine) &&
           any_of(std::array{"__d_vfprintf", "__f_vfprintf", "__i_vfprintf"},
                  [&](const char* symbol) { return contains(routine.symbols, symbol); });
  });
}

std::string with_queue(const std::string& name, const Routine& routine) {
  return routine.queue.empty() ? name : fmt::format("{}[{}]", name, routine.queue);
}

class Survey {
 public:
  Survey(const StackGraph& graph, const BuiltCode& code, const Depths& depths)
      : graph_(graph),
        depths_(depths),
        routines_(code.routines),
        reasons_(routines_.size()),
        callees_(routines_.size()) {
    for (RoutineId id : routines_.ids()) {
      for (const RoutineCall& call : routines_[id].calls) callees_[id].push_back(call.callee);
      sort_unique(callees_[id]);
      for (const Gap& gap : routines_[id].gaps) reasons_[id].push_back(reason_for(graph, id, gap));
      if (const Recursion* recursion = depths.recursion_at(id))
        reasons_[id].push_back(reason_for(graph, *recursion));
    }
  }

  Stack of(const Root& root) const {
    Stack stack{root, depths_.bytes(root.routine), depths_.path(root.routine)};
    Table<RoutineId, bool> seen(routines_.size());
    for (RoutineId trampoline : root.trampolines) lay_under(stack, trampoline);
    std::vector<RoutineId> pending = root.trampolines;
    for (pending.push_back(root.routine); !pending.empty();) {
      const RoutineId id = take_last(pending);
      if (seen[id]) continue;
      seen[id] = true;
      const Routine& routine = routines_[id];
      stack.reasons.insert(stack.reasons.end(), reasons_[id].begin(), reasons_[id].end());
      stack.claims.insert(stack.claims.end(), routine.claims.begin(), routine.claims.end());
      for (const Position& call : routine.calls_without_target)
        stack.calls_without_target.push_back(location_text(graph_.program, call));
      for (RoutineId callee : routine.left_out) stack.left_out.push_back(graph_.title(callee));
      if (depths_.relies_on_bound(id)) stack.claims.push_back(routine.recursion);
      stack.uses_floating_point |= routine.uses_floating_point;
      pending.insert(pending.end(), callees_[id].begin(), callees_[id].end());
    }
    if (root.claim) stack.claims.push_back(root.claim);
    if (root.kind == RootKind::Task && graph_.code.single_world)
      stack.claims.push_back(graph_.code.single_world);
    sort_unique(stack.reasons);
    sort_unique(stack.left_out);
    sort_unique(stack.calls_without_target);
    sort_unique(stack.claims);
    if (root.kind == RootKind::Task && graph_.code.is_cortex_m)
      stack.switch_bytes = exception_frame(graph_.code, stack.uses_floating_point) +
                           frame_of(kSavedByKernel, stack.uses_floating_point);
    return stack;
  }

  // The routines that have a reason, and all that lead to one.
  Table<RoutineId, bool> unbounded() const {
    Table<RoutineId, std::vector<RoutineId>> callers(routines_.size());
    std::vector<RoutineId> pending;
    for (RoutineId id : routines_.ids()) {
      for (RoutineId callee : callees_[id]) callers[callee].push_back(id);
      if (!reasons_[id].empty()) pending.push_back(id);
    }
    Table<RoutineId, bool> is_unbounded(routines_.size());
    while (!pending.empty()) {
      const RoutineId id = take_last(pending);
      if (is_unbounded[id]) continue;
      is_unbounded[id] = true;
      pending.insert(pending.end(), callers[id].begin(), callers[id].end());
    }
    return is_unbounded;
  }

 private:
  // A trampoline's other calls, such as the one that ends a task, run on the same stack.
  void lay_under(Stack& stack, RoutineId trampoline) const {
    const int64_t frame = routines_[trampoline].frame;
    if (const int64_t bytes = frame + depths_.bytes(stack.root.routine); bytes > stack.bytes) {
      stack.bytes = bytes;
      stack.path = depths_.path(stack.root.routine);
      stack.path.insert(stack.path.begin(), {trampoline, frame});
    }
    if (depths_.bytes(trampoline) > stack.bytes) {
      stack.bytes = depths_.bytes(trampoline);
      stack.path = depths_.path(trampoline);
    }
  }

  const StackGraph& graph_;
  const Depths& depths_;
  const Table<RoutineId, Routine>& routines_;
  Table<RoutineId, std::vector<std::string>> reasons_;
  Table<RoutineId, std::vector<RoutineId>> callees_;
};

// Handlers of one priority do not interrupt one another. Any other slot may have a priority of its own.
SharedStack share(const BuiltCode& code, const std::vector<Stack>& stacks) {
  SharedStack shared;
  shared.exception_frame =
      exception_frame(code, any_of(stacks, [](const Stack& stack) { return stack.uses_floating_point; }));
  if (may_be_secure(code)) shared.bytes = shared.other_world = shared.exception_frame;
  if (code.single_world) shared.claims.push_back(code.single_world);
  std::optional<size_t> base;
  std::map<int64_t, size_t> by_priority;
  const auto add_level = [&](size_t i, uint64_t times, int64_t more) {
    if (times != 0)
      shared.levels.push_back({i, times, static_cast<int64_t>(times) * (stacks[i].bytes + more)});
  };
  for (size_t i = 0; i < stacks.size(); ++i) {
    const Root& root = stacks[i].root;
    if (root.kind == RootKind::Task || root.kind == RootKind::Signal || root.kind == RootKind::Entry)
      continue;
    if (!stacks[i].reasons.empty()) shared.unbounded.push_back(i);
    if (root.kind != RootKind::Interrupt) {
      if (!base || stacks[i].bytes > stacks[*base].bytes) base = i;
      continue;
    }
    uint64_t slots = 0;
    uint64_t fixed = 0;
    for (const VectorSlot& slot : code.vectors)
      if (slot.handler == root.routine) ++(slot.number <= kLastFixedSlot ? fixed : slots);
    // Once a handler spins for ever, the program has stopped.
    if (code.routines[root.routine].only_spins) {
      add_level(i, 1, shared.exception_frame);
    } else if (!root.priorities.empty() && (slots != 0 || fixed == 0 || root.is_installed)) {
      add_level(i, fixed + slots - std::min(slots, root.claimed_slots), shared.exception_frame);
      for (const Claim* claim : root.priorities) {
        size_t& deepest = by_priority.emplace(claim->number, i).first->second;
        if (stacks[i].bytes > stacks[deepest].bytes) deepest = i;
        shared.claims.push_back(claim);
      }
    } else {
      add_level(i, std::max<uint64_t>(slots + fixed, 1), shared.exception_frame);
      if (root.is_installed) shared.installed.push_back(i);
    }
  }
  for (const auto& [priority, i] : by_priority) add_level(i, 1, shared.exception_frame);
  if (base) shared.levels.insert(shared.levels.begin(), {*base, 1, stacks[*base].bytes});
  for (const SharedStack::Level& level : shared.levels) shared.bytes += level.bytes;
  sort_unique(shared.claims);
  return shared;
}

}  // namespace

StackGraph::StackGraph(BuiltCode built, const CodeFiles& code_files, const CallGraph& calls,
                       const ModelTable& table)
    : program(calls.program), files(code_files), models(table), code(std::move(built)) {
  const ClaimIndex claims(models);
  warnings = claims.warnings(code, program);
  // A root may be a function of a library, and needs its callees as any other.
  for (const CallEntry& entry : calls.calls)
    for (ObjectId target : entry.kind == CallKind::Plain ? Targets() : entry.targets)
      routines_of(code, program, target);
  for (std::string& warning : complete_built_code(code, files, calls, claims))
    warnings.push_back(std::move(warning));
  for (const Routine& routine : code.routines)
    if (const Claim* claim = code.is_armv8m ? claims.find(ClaimKind::SingleWorld, routine) : nullptr)
      code.single_world = claim;
  roots = find_roots(code, files, calls, claims);
  split_work_queues(code, roots, files, calls, claims);
  leave_out_float_printing(code, calls, claims);
  if (needs_picolibc_claims(code, claims))
    warnings.emplace_back("the program has picolibc's streams; give --models=picolibc");
  uncut = leave_out_calls(code, roots, claims);
}

const Object* StackGraph::source_of(RoutineId id) const {
  const Routine& routine = code.routines[id];
  for (const Definer& definer : routine.definers)
    if (const Object& object = program.objects[definer.object];
        routine.symbols.front().starts_with(program.text(object.symbol)))
      return &object;
  return routine.definers.empty() ? nullptr : &program.objects[routine.definers.front().object];
}

std::string StackGraph::symbol(RoutineId id) const {
  const Routine& routine = code.routines[id];
  const Object* source = source_of(id);
  const bool is_public =
      !source || !routine.is_local ||
      (source->has(Object::kPublic) && program.text(source->symbol) == routine.symbols.front());
  return with_queue(is_public ? routine.symbols.front()
                              : fmt::format("{}:{}", files.units[routine.definers.front().unit].name,
                                            routine.symbols.front()),
                    routine);
}

std::string StackGraph::function(RoutineId id) const {
  const Object* source = source_of(id);
  return source ? with_queue(qualified_symbol(program, *source), code.routines[id]) : symbol(id);
}

std::string StackGraph::title(RoutineId id) const {
  const Object* source = source_of(id);
  return source ? with_queue(function_title(program, *source), code.routines[id]) : demangled(symbol(id));
}

std::vector<RoutineId> StackGraph::find(const std::string& name, bool may_be_inlined) {
  std::vector<RoutineId> found;
  for (RoutineId id : code.routines.ids())
    if (const Routine& routine = code.routines[id];
        !routine.queue.empty() &&
        (name == function(id) || name == with_queue(routine.symbols.front(), routine)))
      return {id};
  for (RoutineId id : code.routines.ids())
    if (const Routine& routine = code.routines[id];
        (routine.definers.empty() || name.find('.') != std::string::npos) &&
        (contains(routine.symbols, name) || symbol(id) == name))
      found.push_back(id);
  if (!found.empty() && !any_of(code.by_symbol[name], [&](RoutineId id) { return source_of(id); }))
    return found;
  if (!found.empty() && name.find('.') != std::string::npos) return found;
  found.clear();
  for (ObjectId function : find_functions(program, name))
    found.insert(found.end(), code.by_object[function].begin(), code.by_object[function].end());
  if (found.empty() && !may_be_inlined)
    throw Error("'{}' has no code of its own: it was inlined wherever it is called, or left out", name);
  sort_unique(found);
  return found;
}

Table<RoutineId, bool> unbounded_routines(const StackGraph& graph, const Depths& depths) {
  return Survey(graph, graph.code, depths).unbounded();
}

Stacks measure_stacks(const StackGraph& graph, const Depths& depths) {
  return measure_stacks(graph, graph.code, depths);
}

Stacks measure_stacks(const StackGraph& graph, const BuiltCode& code, const Depths& depths) {
  const Survey survey(graph, code, depths);
  Stacks stacks;
  for (const Root& root : graph.roots) stacks.all.push_back(survey.of(root));
  if (any_of(graph.roots, [](const Root& root) {
        return root.kind == RootKind::Interrupt || root.kind == RootKind::Reset;
      }))
    stacks.shared = share(code, stacks.all);
  return stacks;
}

}  // namespace aliasfi
