#include "ask/clients/call_graph.h"

#include "ask/naming/names.h"
#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "base/support/error.h"
#include "program/ir/symbols.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {
namespace {

// GCC expands these in place.
bool is_intrinsic(const PreparedProgram& program, const Object& function) {
  return program.text(function.symbol).starts_with("__builtin_");
}

}  // namespace

bool precedes(const PreparedProgram& program, const Position& a, const Position& b) {
  return a.file == b.file ? a < b : program.text(a.file) < program.text(b.file);
}

CallGraph::CallGraph(Solution& solved)
    : solution(solved), program(solution.program), reachable(program.objects.size()) {
  for (ObjectId id : program.objects.ids()) {
    if (program.objects[id].kind != ObjectKind::Function || !solution.escaped(id)) continue;
    escaped_or_undefined_.push_back(id);
    if (program.objects[id].body) escaped.push_back(symbol_of(program, id));
  }
  for (FunctionId function : program.source_functions()) {
    const Object& object = program.object_of(function);
    const bool starts_program = object.has(Object::kArtificial) && object.unit == kEmptyString;
    if (!starts_program) functions.push_back(symbol_of(program, function));
    if (solution.reachable(function)) reachable[symbol_of(program, function)] = true;
    for (StatementId id : program.statements_of(function)) {
      if (!program.statements[id].call || program.calls[program.statements[id].call].only_binds) continue;
      CallEntry entry = entry_for(function, id);
      if (starts_program)
        std::ranges::copy_if(entry.targets, std::back_inserter(roots),
                             [&](ObjectId root) { return program.objects[root].unit != kEmptyString; });
      else if ((entry.indirect && !entry.via) || entry.external || !entry.targets.empty())
        calls.push_back(std::move(entry));
    }
  }
  std::ranges::stable_sort(calls, [&](const CallEntry& a, const CallEntry& b) {
    return precedes(program, a.position, b.position);
  });
  for (auto* list : {&roots, &escaped}) sort_unique(*list);
  replace_calls(std::move(calls));
}

void CallGraph::replace_calls(std::vector<CallEntry> others) {
  calls = std::move(others);
  successors_.clear();
  HashSet<const void*> seen;
  for (const CallEntry& entry : calls)
    if (seen.insert(entry.targets.identity()).second)
      functions.insert(functions.end(), entry.targets.begin(), entry.targets.end());
  sort_unique(functions);
  mark_recursion();
}

CallEntry CallGraph::entry_for(FunctionId caller, StatementId id) {
  const Statement& statement = program.statements[id];
  const Call& call = program.calls[statement.call];
  const bool is_through_pointer = call.site && program.sites[call.site].indirect;
  const bool indirect = call.via || is_through_pointer;
  const Signature& passed = call.signature;
  const auto [found, is_new] = answers_.try_emplace(
      {solution.values_of(call.callee).index,
       solution.refined ? solution.refined->values_of(call.callee).index : 0, passed.classes.index,
       passed.kinds.index, passed.c_type.index, passed.method.index,
       static_cast<uint32_t>(call.kind) << 3 | call.uses_result << 2 | is_through_pointer << 1 | indirect});
  if (is_new) found->second = answer_for(call, indirect);
  return {.caller = symbol_of(program, caller),
          .statement = id,
          .position = statement.position,
          .indirect = indirect,
          .targets = found->second.targets,
          .external = found->second.external,
          .via = call.via,
          .kind = call.kind,
          .has_no_target = is_through_pointer && !call.via && !found->second.external &&
                           found->second.targets.empty() && solution.reachable(caller)};
}

CallGraph::Answer CallGraph::answer_for(const Call& call, bool indirect) {
  Callees callees = solution.callees(call);
  const bool is_external = indirect && solution.has_external(solution.values_of(call.callee));
  // A long set stops listing escaped objects, and so what they hold. A shorter one must not bring that back.
  if (is_external && solution.refined) {
    const Set before = solution.refined->values_of(call.callee);
    std::erase_if(callees.functions, [&](ObjectId function) {
      return solution.escaped(function) &&
             !solution.workspace.sets.contains(before, solution.workspace.memory.anywhere_in(function).index);
    });
  }
  if (is_external)
    for (ObjectId function : escaped_or_undefined_)
      if (solution.workspace.signatures.can_call_escaped(call, program.objects[function]))
        callees.functions.push_back(function);
  std::vector<ObjectId> targets;
  for (ObjectId function : callees.functions) {
    const Object& object = program.objects[function];
    if (!is_intrinsic(program, object) || indirect) targets.push_back(symbol_of(program, function));
    callees.unknown |= object.is_unknown_code();
  }
  const Targets list(std::move(targets));
  return {indirect ? lists_.try_emplace(list.list(), list).first->second : list, callees.unknown};
}

// Each list of targets is a node between its calls and its functions.
void CallGraph::mark_recursion() {
  Table<ObjectId, std::vector<ObjectId>> next(program.objects.size());
  HashMap<const void*, ObjectId> nodes;
  for (const CallEntry& entry : calls) {
    const ObjectId list =
        memoised(nodes, entry.targets.identity(), [&] { return next.add(entry.targets.list()); });
    if (entry.kind == CallKind::Plain) next[entry.caller].push_back(list);
  }
  Table<ObjectId, ObjectId> component(next.size());
  for_each_component<ObjectId>(
      next.count(), [&](ObjectId id) { return std::span<const ObjectId>(next[id]); },
      [&](std::span<const ObjectId> members) {
        for (ObjectId member : members) component[member] = members.front();
      });
  for (CallEntry& entry : calls)
    entry.recursive = entry.kind == CallKind::Plain &&
                      component[nodes.at(entry.targets.identity())] == component[entry.caller];
}

const Table<ObjectId, std::vector<ObjectId>>& CallGraph::all_successors() const {
  if (!successors_.empty()) return successors_;
  successors_.resize(program.objects.size());
  for (const CallEntry& entry : calls) {
    std::vector<ObjectId>& next = successors_[entry.caller];
    next.insert(next.end(), entry.targets.begin(), entry.targets.end());
    if (entry.external) next.push_back(kExternalObject);
  }
  successors_[kExternalObject] = escaped;
  for (std::vector<ObjectId>& next : successors_) sort_unique(next);
  return successors_;
}

void CallGraph::cut(const CallGraphCut& cut) {
  if (cut.keeps_all()) return;
  const CutPaths<ObjectId> paths(all_successors(), cut, roots.empty() ? escaped : roots);
  for (CallEntry& entry : calls)
    entry.targets = entry.targets.only([&](ObjectId target) { return paths.keeps(entry.caller, target); });
  std::erase_if(calls, [&](const CallEntry& entry) {
    const bool shown_anyway = cut.to.empty() ? paths.goes_past(entry.caller)
                                             : entry.external && paths.keeps(entry.caller, kExternalObject);
    return entry.targets.empty() && !shown_anyway;
  });
  std::erase_if(escaped, [&](ObjectId function) { return !paths.keeps(kExternalObject, function); });
  for (auto* list : {&functions, &roots})
    std::erase_if(*list, [&](ObjectId function) { return !paths.keeps(function); });
}

std::vector<ObjectId> find_functions(const PreparedProgram& program, const std::string& name) {
  std::vector<ObjectId> found;
  std::vector<std::string> known;
  for (ObjectId id : program.objects.ids()) {
    const Object& object = program.objects[id];
    if (object.kind != ObjectKind::Function || (object.body && object.alias_of) || object.copying.source)
      continue;
    known.push_back(program.text(object.name));
    const std::string with_unit = fmt::format("{}:{}", program.text(object.unit), known.back());
    if (name == known.back() || name == program.text(object.symbol) || name == with_unit ||
        with_unit.ends_with('/' + name) || name == qualified_symbol(program, object) ||
        name == function_title(program, object) || is_demangled_form(name, program.text(object.symbol)))
      found.push_back(definition_of(program, id));
  }
  if (found.empty()) throw Error("there is no function '{}'{}", name, suggestion(name, known));
  sort_unique(found);
  // A public function has no longer name to tell it from a static one.
  const auto is_static = [&](ObjectId id) { return qualified_symbol(program, program.objects[id]) != name; };
  if (!std::ranges::all_of(found, is_static)) std::erase_if(found, is_static);
  // Copies of one inline function, and the variants of one constructor, are one function to the user.
  const auto elsewhere = [&](ObjectId id) {
    return program.objects[id].position != program.objects[found.front()].position;
  };
  if (any_of(found, elsewhere)) {
    std::vector<std::string> titles;
    titles.reserve(found.size());
    for (ObjectId id : found) titles.push_back(function_title(program, program.objects[id]));
    sort_unique(titles);
    if (titles.size() > 1) throw Error("'{}' is ambiguous; it could be {}", name, join(titles, ", "));
  }
  return found;
}

}  // namespace aliasfi
