#include "ask/stack/trampolines.h"

#include "binary/machine/vector_table.h"
#include "program/ir/binding.h"

namespace aliasfi {
namespace {

// The port's function that builds a task's first frame is at most this many calls below the kernel's
// interface.
constexpr int kDeepestPort = 3;

// The handler for each of the dispatcher's slots. Nothing unless the table explains them all.
std::optional<std::vector<VectorSlot>> dispatched(const BuiltCode& code, RoutineId dispatcher,
                                                  const Claim& claim) {
  const ElfFile& elf = code.routines[dispatcher].file->elf;
  const auto table = std::ranges::find(elf.symbols, claim.targets.front().name, &ElfSymbol::name);
  if (table == elf.symbols.end() || !table->section) return std::nullopt;
  std::vector<VectorSlot> slots = code.vectors;
  const size_t word = elf.machine.word_size;
  for (VectorSlot& slot : slots) {
    if (slot.handler != dispatcher) continue;
    const uint64_t end = (slot.number - kSystemSlots + 1) * claim.number * word;
    if (slot.number < kSystemSlots || end > table->size) return std::nullopt;
    const std::optional<uint64_t> address = number_at(
        elf.sections[table->section], table->address + end - word, word, elf.machine.has_big_endian_data);
    if (address == 0) continue;
    const auto handler = std::ranges::find_if(code.routines, [&](const Routine& routine) {
      return routine.file && routine.address + 1 == address;
    });
    if (handler == code.routines.end()) return std::nullopt;
    slot = {slot.number, RoutineId(handler - code.routines.begin()), dispatcher};
  }
  return slots;
}

std::vector<ObjectId> functions_taken_by_starters(const CallGraph& graph, const ClaimIndex& claims) {
  const PreparedProgram& program = graph.program;
  std::vector<ObjectId> callers;
  for (const CallEntry& entry : graph.calls)
    if (entry.kind == CallKind::Thread && entry.via)
      if (const Model* model = claims.models().find(program.text(program.objects[entry.via].symbol));
          model && model->is_chosen())
        callers.push_back(entry.via);
  std::vector<ObjectId> taken;
  const auto note = [&](Operand value) {
    if (const ObjectId id = program.constant_object(value);
        id && program.objects[id].kind == ObjectKind::Function)
      taken.push_back(id);
  };
  for (int depth = 0; depth <= kDeepestPort; ++depth) {
    sort_unique(callers);
    for (ObjectId caller : std::exchange(callers, {})) {
      const FunctionId body = program.objects[caller].body;
      for (StatementId id : body ? program.statements_of(body) : IdRange<StatementId>()) {
        note(program.statements[id].value);
        const CallId call = program.statements[id].call;
        if (!call) continue;
        for_each_input(program.calls[call], note);
        if (const ObjectId callee = program.constant_object(program.calls[call].callee))
          callers.push_back(callee);
      }
    }
  }
  sort_unique(taken);
  return taken;
}

}  // namespace

std::vector<RoutineId> follow_dispatchers(BuiltCode& code, const ClaimIndex& claims) {
  std::vector<RoutineId> dispatchers;
  for (RoutineId id : code.routines.ids()) {
    const Claim* claim = claims.find(ClaimKind::Dispatches, code.routines[id]);
    if (!claim || !any_of(code.vectors, [&](const VectorSlot& slot) { return slot.handler == id; })) continue;
    if (std::optional<std::vector<VectorSlot>> slots = dispatched(code, id, *claim)) {
      code.vectors = std::move(*slots);
      code.routines[id].claims.push_back(claim);
      dispatchers.push_back(id);
    }
  }
  return dispatchers;
}

std::vector<RoutineId> find_task_trampolines(BuiltCode& code, const CallGraph& graph,
                                             const ClaimIndex& claims, const HashSet<RoutineId>& reached) {
  std::vector<RoutineId> found;
  for (RoutineId id : code.routines.ids()) {
    if (const Claim* claim = claims.find(ClaimKind::Trampoline, code.routines[id])) {
      code.routines[id].claims.push_back(claim);
      found.push_back(id);
    }
  }
  if (!found.empty()) return found;
  for (ObjectId function : functions_taken_by_starters(graph, claims))
    for (RoutineId id : routines_of(code, graph.program, function))
      if (!reached.contains(id) && code.routines[id].pointer_calls != 0) found.push_back(id);
  return found;
}

void detach_known(Routine& trampoline, const HashSet<RoutineId>& started) {
  std::erase_if(trampoline.calls,
                [&](const RoutineCall& call) { return call.is_indirect && started.contains(call.callee); });
}

void detach_started(Routine& trampoline, const HashSet<RoutineId>& started) {
  // Of several calls through pointers, nothing tells which one it is.
  if (trampoline.pointer_calls != 1) return detach_known(trampoline, started);
  std::erase_if(trampoline.calls, [](const RoutineCall& call) { return call.is_indirect; });
  std::erase_if(trampoline.gaps, [](const Gap& gap) { return gap.detail == kCallsThroughPointer; });
  trampoline.calls_without_target.clear();
}

}  // namespace aliasfi
