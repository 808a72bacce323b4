#include "ask/stack/installed_handlers.h"

#include "binary/machine/vector_table.h"
#include "program/ir/scalars.h"

namespace aliasfi {
namespace {

// A processor without VTOR maps RAM to address 0 instead. The table then needs a section of its own.
bool has_placed_table(const CodeFiles& files, const PreparedProgram& program) {
  for (const CodeFile& file : files.files) {
    for (SymbolId id : file.definers.ids()) {
      const ElfSymbol& symbol = file.elf.symbols[id];
      if (!symbol.section || symbol.address % kTableAlignment != 0 || symbol.size < kSystemSlots * 4 ||
          !file.elf.sections[symbol.section].bytes.empty())
        continue;
      for (const Definer& definer : file.definers[id])
        if (const Object& object = program.objects[definer.object];
            object.section != kEmptyString && object.type &&
            program.types[without_arrays(program, object.type)].carries_address())
          return true;
    }
  }
  return false;
}

}  // namespace

InstalledHandlers::InstalledHandlers(const BuiltCode& code, const CodeFiles& files, const CallGraph& graph)
    : program_(graph.program),
      // Only the typed model tells the devices from other unknown memory.
      has_table_in_ram_(code.may_change_vectors || !program_.has_types || has_placed_table(files, program_)) {
  Workspace& workspace = graph.solution.workspace;
  for (const Object& object : program_.objects) {
    if (!object.has(Role::Hardware) || !object.body) continue;
    for (StatementId id : program_.statements_of(object.body))
      if (const Statement& statement = program_.statements[id]; statement.op == Op::Escape)
        workspace.sets.for_each<ObjectId>(
            workspace.memory.objects_in(graph.solution.values_of(statement.value)),
            [&](ObjectId given) { given_to_hardware_.insert(given); });
  }
}

bool InstalledHandlers::may_include(ObjectId function) const {
  return may_be_handler(program_, program_.objects[function]) &&
         (has_table_in_ram_ || given_to_hardware_.contains(function));
}

}  // namespace aliasfi
