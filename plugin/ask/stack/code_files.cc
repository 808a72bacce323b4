#include "ask/stack/code_files.h"

#include "base/support/algorithm.h"
#include "binary/elf/ownership.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"

namespace aliasfi {

void CodeFiles::before_link(std::vector<ElfFile>& elf_files) {
  for (ElfFile& elf : elf_files) {
    CodeFile& file = files.emplace_back();
    file.first_unit = units.size();
    file.unit_count = elf.units.size();
    file.definers.resize(elf.symbols.size());
    const Ownership owners(elf);
    for (SymbolId id : elf.symbols.ids()) {
      if (owners.is_overridden(elf.symbols[id].name)) continue;
      const auto is_strong = [](const Ownership::Definer& d) {
        return d.object->definition == Definition::Strong;
      };
      const bool has_strong = any_of(owners.definers(id), is_strong);
      for (const Ownership::Definer& definer : owners.definers(id))
        if (!has_strong || is_strong(definer))
          file.definers[id].push_back(
              {file.first_unit + definer.unit,
               ObjectId(definer.object - elf.units[definer.unit].program.objects.data())});
    }
    for (Unit& unit : elf.units) {
      const Program& program = unit.program;
      UnitCode& code = units.emplace_back(UnitCode{
          program.text(program.unit), unit.code || (unit.is_compiled_at_link_time && elf.link_time_code),
          unit.is_compiled_at_link_time});
      if (unit.code) code.functions = std::move(*unit.code);
      for (ObjectId id : program.objects.ids())
        if (program.objects[id].kind == ObjectKind::Function &&
            program.objects[id].definition != Definition::None)
          code.objects.emplace(program.text(program.objects[id].symbol), id);
    }
  }
}

void CodeFiles::after_link(std::vector<ElfFile> elf_files, const std::vector<UnitMap>& maps,
                           const Program& program) {
  const auto linked = [&](size_t unit, ObjectId object) {
    const ObjectId id = maps[unit].objects[object];
    return id ? symbol_of(program, id) : id;
  };
  for (size_t i = 0; i < files.size(); ++i) {
    files[i].elf = std::move(elf_files[i]);
    files[i].elf.units.clear();
    for (std::vector<Definer>& definers : files[i].definers) {
      for (Definer& definer : definers) definer.object = linked(definer.unit, definer.object);
      std::erase_if(definers, [](const Definer& definer) { return !definer.object; });
    }
  }
  for (size_t unit = 0; unit < units.size(); ++unit) {
    units[unit].name = program.text(maps[unit].name);
    for (auto entry = units[unit].objects.begin(); entry != units[unit].objects.end(); ++entry)
      entry.value() = linked(unit, entry->second);
  }
  const Table<ObjectId, bool> taken = addresses_taken(program);
  for (ObjectId id : taken.ids())
    if (taken[id] && program.objects[id].kind == ObjectKind::Function) address_taken.insert(id);
  const auto note = [&](Operand value) {
    if (const ObjectId id = program.constant_object(value); address_taken.contains(id))
      address_taken_in_code.insert(id);
  };
  for (FunctionId function : program.functions.ids()) {
    for (StatementId id : function == kStartup ? IdRange<StatementId>() : program.statements_of(function)) {
      note(program.statements[id].value);
      if (const CallId call = program.statements[id].call) for_each_input(program.calls[call], note);
    }
  }
}

std::optional<uint64_t> CodeFiles::address_of(ObjectId function) const {
  for (const CodeFile& file : files)
    for (SymbolId id : file.definers.ids())
      if (const ElfSymbol& symbol = file.elf.symbols[id];
          symbol.section && original_name(symbol.name) == symbol.name &&
          any_of(file.definers[id], [&](const Definer& definer) { return definer.object == function; }))
        return symbol.address + symbol.is_thumb;
  return std::nullopt;
}

std::optional<uint64_t> CodeFiles::constant_in(ObjectId object, int64_t offset) const {
  for (const CodeFile& file : files) {
    for (SymbolId id : file.definers.ids()) {
      const ElfSymbol& symbol = file.elf.symbols[id];
      if (symbol.section && file.definers[id].size() == 1 && file.definers[id].front().object == object)
        return number_at(file.elf.sections[symbol.section], symbol.address + offset, sizeof(uint32_t),
                         file.elf.machine.has_big_endian_data);
    }
  }
  return std::nullopt;
}

}  // namespace aliasfi
