#include "binary/elf/link_time.h"

#include <fmt/core.h>

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

// Foreign code runs only if a unit uses or yields to one of its symbols, or if it has a way in of its own.
bool may_hide_code(const Ownership& owners) {
  const ElfFile& file = owners.file;
  HashSet<std::string> defined;
  for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
    if (object.definition > Definition::Weak) defined.insert(symbol);
  });
  bool hides = !defined.contains("main");
  for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
    if (!is_symbol(object) || !object.has(Object::kPublic) || object.has(Object::kBuiltin)) return;
    const ElfSymbol* listed = owners.global_symbol(symbol);
    hides |= object.definition == Definition::Common ||
             (!defined.contains(symbol) && (!listed || listed->defined));
  });
  for (SymbolId id : file.symbols.ids())
    if (const ElfSymbol& symbol = file.symbols[id];
        symbol.size != 0 &&
        (owners.is_made_at_link_time(symbol) ||
         (symbol.local && symbol.source == UINT32_MAX && !owners.is_toolchains(symbol.name))))
      hides |= symbol.name.starts_with("_sub_") || owners.definers(id).empty();
  return hides || owners.has_foreign_code();
}

}  // namespace

bool has_link_time_units(const ElfFile& file) {
  return any_of(file.units, [](const Unit& unit) { return unit.is_compiled_at_link_time; });
}

std::vector<std::string> foreign_link_time_sources(const Ownership& owners) {
  const ElfFile& file = owners.file;
  if (!file.link_time_code) {
    if (!has_link_time_units(file) || !may_hide_code(owners)) return {};
    return {fmt::format("perhaps some of {}", file.name)};
  }
  std::vector<std::string> sources = file.link_time_code->sources;
  for (const Unit& unit : file.units)
    if (const auto own = std::ranges::find(sources, base_name(unit.program.text(unit.program.unit)));
        unit.is_compiled_at_link_time && own != sources.end())
      sources.erase(own);
  return sources;
}

}  // namespace aliasfi
