#include "ask/rules/unused.h"

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "program/ir/symbols.h"

namespace aliasfi {

std::vector<UnusedFunction> find_unused(const CallGraph& graph, const CodeFiles& files) {
  const PreparedProgram& program = graph.program;
  std::map<ObjectId, uint64_t> bytes;
  for (const CodeFile& file : files.files) {
    if (file.unit_count != 0 && file.elf.symbols.empty())
      throw Error("{} is stripped, so it does not show its functions; give the file as it was before strip",
                  file.elf.name);
    // Aliases and folded functions share their code, which runs if one of them does.
    struct Code {
      UnusedFunction first;
      bool runs = false;
    };
    std::map<uint64_t, Code> by_address;
    for (SymbolId id : file.definers.ids()) {
      const ElfSymbol& symbol = file.elf.symbols[id];
      for (const Definer& definer :
           symbol.function&& symbol.size != 0 ? file.definers[id] : std::vector<Definer>()) {
        const ObjectId function = symbol_of(program, definition_of(program, definer.object));
        Code& code = by_address.try_emplace(symbol.address, Code{{function, symbol.size}}).first->second;
        code.runs |= graph.reachable[function] || !program.objects[function].body;
      }
    }
    for (const auto& [address, code] : by_address)
      if (!code.runs) bytes[code.first.function] += code.first.bytes;
  }
  // GCC may have made a function that runs a jump to one with the same code.
  for (const UnitCode& unit : files.units)
    for (const CompiledFunction& compiled : unit.functions)
      if (const auto folded = unit.objects.find(compiled.symbols.front());
          compiled.has(CompiledFunction::kFolded) && folded != unit.objects.end())
        bytes.erase(folded->second);
  std::vector<UnusedFunction> unused;
  unused.reserve(bytes.size());
  for (const auto& [function, size] : bytes) unused.push_back({function, size});
  std::ranges::stable_sort(unused, std::greater(), &UnusedFunction::bytes);
  return unused;
}

}  // namespace aliasfi
