#include "ask/stack/task_sizes.h"

#include "program/ir/binding.h"
#include "program/ir/scalars.h"
#include "rewrite/models/wrapped_sizes.h"

namespace aliasfi {
namespace {

const Call& call_of(const CallGraph& graph, const CallEntry& entry) {
  return graph.program.calls[graph.program.statements[entry.statement].call];
}

bool passes(const CallGraph& graph, const CallEntry& entry, ObjectId task) {
  Workspace& workspace = graph.solution.workspace;
  bool found = false;
  for_each_input(call_of(graph, entry), [&](Operand value) {
    found |= value && workspace.sets.contains(workspace.memory.objects_in(graph.solution.values_of(value)),
                                              task.index);
  });
  return found;
}

// The least size that a table starts with, among its records that hold the task. 0 if none does.
int64_t size_in_table(const CodeFiles& files, const CallGraph& graph, const StackSize& size, ObjectId task) {
  const PreparedProgram& program = graph.program;
  Workspace& workspace = graph.solution.workspace;
  const std::optional<uint64_t> address = files.address_of(task);
  int64_t least = 0;
  for (ObjectId table : workspace.sets.elements<ObjectId>(
           workspace.memory.objects_in(graph.solution.values_of(size.record)))) {
    const Object& object = program.objects[table];
    if (!address || !object.type || size.record_size == 0 ||
        program.types[without_arrays(program, object.type)].size != size.record_size)
      continue;
    for (int64_t record = 0; record < object.size; record += size.record_size) {
      const int64_t number = files.constant_in(table, record + size.number).value_or(0);
      for (int64_t word = 0; word < size.record_size; word += program.pointer_size)
        if (number != 0 && files.constant_in(table, record + word) == address)
          least = least == 0 ? number : std::min(least, number);
    }
  }
  return least;
}

}  // namespace

std::optional<TaskSize> size_of_task(const CodeFiles& files, const CallGraph& graph,
                                     const CallEntry& creation, ObjectId task) {
  std::optional<TaskSize> least;
  HashSet<ObjectId> wrappers;
  for (std::vector<const CallEntry*> pending = {&creation}; !pending.empty();) {
    const CallEntry& entry = *take_last(pending);
    const auto found = graph.program.stack_sizes.find(call_of(graph, entry).site);
    if (found == graph.program.stack_sizes.end()) continue;
    const StackSize& size = found->second;
    if (size.unit == kSizeFromCallers && wrappers.insert(entry.caller).second)
      for (const CallEntry& outer : graph.calls)
        if (!outer.indirect && graph.reachable[outer.caller] && contains(outer.targets, entry.caller) &&
            (creation.targets.size() == 1 || passes(graph, outer, task)))
          pending.push_back(&outer);
    // A size of 0 asks for the kernel's default.
    const int64_t number = size.record   ? size_in_table(files, graph, size, task)
                           : size.holder ? files.constant_in(size.holder, size.number).value_or(0)
                                         : size.number;
    if (const int64_t bytes = number * size.unit; bytes > 0 && (!least || bytes < least->bytes))
      least = {bytes, entry.position};
  }
  return least;
}

}  // namespace aliasfi
