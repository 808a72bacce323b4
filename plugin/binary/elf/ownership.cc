#include "binary/elf/ownership.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "rewrite/models/model.h"

namespace aliasfi {
namespace {

constexpr std::string_view kStartUpFunctions[] = {"_init",
                                                  "_fini",
                                                  "frame_dummy",
                                                  "register_tm_clones",
                                                  "deregister_tm_clones",
                                                  "call_weak_fn",
                                                  "load_gp",
                                                  "_dl_relocate_static_pie",
                                                  "_PROCEDURE_LINKAGE_TABLE_"};
// Reserved names, and the recorder of a traced program.
constexpr std::string_view kToolchainPrefixes[] = {"__", "_ZN7aliasfi", "_ZZN7aliasfi", "_ZNK7aliasfi"};
constexpr std::string_view kStartUpSources[] = {"crt",      "Scrt",      "rcrt",       "gcrt",
                                                "abi-note", "init.c",    "start.o",    "static-reloc",
                                                "elf-init", "recorder.", "records.cc", "regions.cc"};

constexpr std::string_view kAssemblyEndings[] = {".o", ".obj", ".s", ".S"};
constexpr std::string_view kCLibrary = "the C library";

// The source that GCC names for each part of an -flto link.
constexpr std::string_view kLinkTimeSource = "<artificial>";

// The constructors that GCC makes after the pass, for a trace or a sanitizer.
bool is_added_constructor(const std::string& symbol) {
  return symbol.starts_with("_sub_I_") || symbol.starts_with("_sub_D_");
}

}  // namespace

std::string original_name(const std::string& symbol) { return symbol.substr(0, symbol.find('.', 1)); }

Ownership::Ownership(const ElfFile& elf)
    : file(elf), pieces(elf), definers_(elf.symbols.size()), is_ours_(pieces.ids().size()) {
  match_sources();
  HashMap<std::string, Namesakes> definitions;
  for (size_t unit = 0; unit < file.units.size(); ++unit)
    for (const Object& object : file.units[unit].program.objects)
      if (object.symbol != kEmptyString && object.definition != Definition::None) {
        Namesakes& namesakes = definitions[original_name(file.units[unit].program.text(object.symbol))];
        namesakes.all.push_back({unit, &object});
        if (!sources_of_units_[unit]) namesakes.without_source.push_back({unit, &object});
      }
  has_main_ = definitions.contains("main");
  if (file.link_time_code)
    for (const CompiledFunction& function : file.link_time_code->functions)
      link_time_symbols_.insert(function.symbols.begin(), function.symbols.end());
  for (const ElfSymbol& symbol : file.symbols) local_counts_[symbol.name] += symbol.local && symbol.function;
  for (SymbolId id : file.symbols.ids()) {
    const ElfSymbol& symbol = file.symbols[id];
    if (const auto found = definitions.find(original_name(symbol.name));
        symbol.defined && found != definitions.end())
      match_symbol(id, found->second);
    if (is_added_constructor(symbol.name) && is_made_at_link_time(symbol)) match_merged_initialiser(id);
    const bool is_public =
        any_of(definers_[id], [](const Definer& d) { return d.object->has(Object::kPublic); });
    // The linker makes a hidden symbol local.
    if (!symbol.local || is_public)
      globals_[symbol.name] = id;
    else if (symbol.source == UINT32_MAX && definers_[id].empty())
      globals_.emplace(symbol.name, id);
  }
  const auto is_described = [&](SymbolId id) {
    const ElfSymbol& symbol = file.symbols[id];
    const bool is_in_a_unit = symbol.source != UINT32_MAX ? bool(units_of_sources_[symbol.source])
                                                          : symbol.local && is_added_constructor(symbol.name);
    return is_in_a_unit || (symbol.local && is_made_at_link_time(symbol)) ||
           (!definers_[id].empty() && !overridden_.contains(symbol.name));
  };
  const auto classify = [&] {
    foreign_functions_.clear();
    for (PieceId id : pieces.ids()) {
      is_ours_[id] = any_of(pieces[id].symbols, is_described);
      for (SymbolId symbol :
           is_ours_[id] || !pieces[id].is_code ? std::vector<SymbolId>() : pieces[id].symbols)
        if (!is_toolchains(file.symbols[symbol].name))
          foreign_functions_.push_back(file.symbols[symbol].name);
    }
  };
  classify();
  find_overridden();
  if (!overridden_.empty()) classify();
}

// Where a foreign source has the name of a unit, only their code tells which is which.
void Ownership::match_sources() {
  std::map<std::string_view, std::array<std::vector<size_t>, 2>> by_name;
  for (size_t unit = 0; unit < file.units.size(); ++unit) {
    const std::string_view name = base_name(file.units[unit].program.text(file.units[unit].program.unit));
    if (is_link_time_unit(unit))
      link_time_sources_.emplace(name);
    else
      by_name[name][0].push_back(unit);
  }
  for (size_t source = 0; source < file.sources.size(); ++source)
    by_name[base_name(file.sources[source])][1].push_back(source);
  units_of_sources_.resize(file.sources.size());
  sources_of_units_.resize(file.units.size());
  for (const auto& [name, namesakes] : by_name) {
    const auto& [units, sources] = namesakes;
    for (size_t i = 0; units.size() == sources.size() && i < units.size(); ++i) {
      units_of_sources_[sources[i]] = units[i];
      sources_of_units_[units[i]] = sources[i];
    }
    if (!units.empty() && !sources.empty() && units.size() != sources.size())
      match_sources_by_code(units, sources);
  }
}

// A global symbol names no source, but a mapping symbol at its very start does. One further back may be the
// last of another source, if this one was stripped.
std::optional<size_t> Ownership::source_at(const ElfSymbol& symbol) const {
  const auto here = with_key(file.mappings, &Mapping::address, symbol.address);
  // An empty section leaves its mapping symbol at the start of the next one.
  if (!symbol.section || here.empty() || here.front().source == UINT32_MAX ||
      any_of(here, [&](const Mapping& other) { return other.source != here.front().source; }))
    return std::nullopt;
  return here.front().source;
}

// Nothing overrides a strong definition, so the source that has the bytes of one is its unit's.
void Ownership::match_sources_by_code(const std::vector<size_t>& units, const std::vector<size_t>& sources) {
  if (file.mappings.empty()) return;
  HashMap<std::string, size_t> definers;
  for (size_t unit : units)
    for (const Object& object : file.units[unit].program.objects)
      if (object.has(Object::kPublic) && object.definition == Definition::Strong)
        definers.emplace(file.units[unit].program.text(object.symbol), unit);
  for (const ElfSymbol& symbol : file.symbols) {
    const auto definer = symbol.local ? definers.end() : definers.find(symbol.name);
    const std::optional<size_t> source = definer == definers.end() ? std::nullopt : source_at(symbol);
    if (!source || !contains(sources, *source) || units_of_sources_[*source] ||
        sources_of_units_[definer->second])
      continue;
    units_of_sources_[*source] = definer->second;
    sources_of_units_[definer->second] = *source;
  }
}

bool Ownership::is_made_at_link_time(const ElfSymbol& symbol) const {
  if (link_time_sources_.empty()) return false;
  if (symbol.source != UINT32_MAX) return file.sources[symbol.source] == kLinkTimeSource;
  // GNU ld leaves the source of such symbols out.
  if (!file.link_time_code && symbol.local && is_added_constructor(symbol.name)) return true;
  return link_time_symbols_.contains(symbol.name) || symbol.name.find(".lto_priv.") != std::string::npos;
}

// The link calls the constructors of all units from one function, and may inline them there.
void Ownership::match_merged_initialiser(SymbolId id) {
  const uint32_t kind =
      file.symbols[id].name.starts_with("_sub_I_") ? Object::kConstructor : Object::kDestructor;
  for (size_t unit = 0; unit < file.units.size(); ++unit)
    for (const Object& object : file.units[unit].program.objects)
      if (is_link_time_unit(unit) && object.body && object.has(kind))
        definers_[id].push_back({unit, &object});
}

// Taking a unit's static function for a foreign one only makes roots of what it refers to.
bool Ownership::may_be_foreign_static(const ElfSymbol& symbol, size_t unit, size_t definitions) const {
  if (!symbol.function || sources_of_units_[unit]) return false;
  const Program& program = file.units[unit].program;
  return local_counts_.at(symbol.name) > definitions ||
         (symbol.source != UINT32_MAX &&
          base_name(file.sources[symbol.source]) == base_name(program.text(program.unit)));
}

// Thousands of units may each have a static of one name, so the symbol's source narrows them down first.
std::vector<Ownership::Definer> Ownership::candidates_for(const ElfSymbol& symbol,
                                                          const Namesakes& namesakes) const {
  if (!symbol.local || symbol.source == UINT32_MAX) return namesakes.all;
  std::vector<Definer> candidates = namesakes.without_source;
  if (const std::optional<size_t> unit = units_of_sources_[symbol.source]) {
    const auto first = std::ranges::lower_bound(namesakes.all, *unit, {}, &Definer::unit);
    const auto limit = std::ranges::upper_bound(namesakes.all, *unit, {}, &Definer::unit);
    candidates.insert(std::ranges::lower_bound(candidates, *unit, {}, &Definer::unit), first, limit);
  }
  return candidates;
}

void Ownership::match_symbol(SymbolId id, const Namesakes& namesakes) {
  const ElfSymbol& symbol = file.symbols[id];
  for (const Definer& definer : candidates_for(symbol, namesakes)) {
    const bool is_public = definer.object->has(Object::kPublic);
    // A body that is only for inlining has no symbol, but may have optimised copies.
    if (definer.object->definition == Definition::InlineOnly && !symbol.local) continue;
    if (is_link_time_unit(definer.unit)) {
      if (is_made_at_link_time(symbol) || (symbol.source == UINT32_MAX && (is_public || symbol.local)))
        definers_[id].push_back(definer);
      continue;
    }
    if (is_made_at_link_time(symbol)) continue;
    if (!symbol.local && !is_public) continue;
    present_.insert(definer.object);
    if (is_public || !may_be_foreign_static(symbol, definer.unit, namesakes.all.size()))
      definers_[id].push_back(definer);
  }
}

// The first of several weak definitions wins.
void Ownership::find_overridden() {
  bool has_rivals = has_foreign_code();
  for (size_t source = 0; source < file.sources.size(); ++source) has_rivals |= is_foreign_source(source);
  // A linker script may list the sources in another order than they were linked in.
  const auto lies_in_foreign_source = [&](const ElfSymbol& symbol) {
    const auto after = std::ranges::upper_bound(file.mappings, symbol.address, {}, &Mapping::address);
    return symbol.function && after != file.mappings.begin() &&
           any_of(with_key(file.mappings, &Mapping::address, after[-1].address), [&](const Mapping& mapping) {
             return mapping.source != UINT32_MAX && is_foreign_source(mapping.source);
           });
  };
  for (const auto& [name, id] : globals_) {
    const std::vector<Definer>& definers = definers_[id];
    // Only a definition gives a common variable bytes in the file.
    if (const SectionId section = file.symbols[id].section;
        section && !file.sections[section].bytes.empty() && !definers.empty() &&
        !any_of(definers, [](const Definer& d) { return d.object->definition != Definition::Common; }))
      overridden_.insert(name);
    if (definers.empty() ||
        any_of(definers, [](const Definer& d) { return d.object->definition != Definition::Weak; }))
      continue;
    const ElfSymbol& symbol = file.symbols[id];
    if (is_made_at_link_time(symbol)) continue;
    if (const std::optional<size_t> source = source_at(symbol);
        source && (symbol.weak || symbol.local) && units_of_sources_[*source] == definers.front().unit)
      continue;
    // A hidden symbol no longer shows its binding.
    if (symbol.local ? has_rivals
                     : !symbol.weak || lies_in_foreign_source(symbol) ||
                           (has_rivals && may_follow_foreign_code(definers.front().unit)))
      overridden_.insert(name);
  }
}

bool Ownership::is_foreign_source(size_t source) const {
  const std::string_view name = base_name(file.sources[source]);
  // With -g, each unit of an -flto link also leaves a source without code.
  if (!link_time_sources_.empty() &&
      (name == kLinkTimeSource || link_time_sources_.contains(std::string(name))))
    return false;
  return !units_of_sources_[source] &&
         !any_of(kStartUpSources, [&](std::string_view start) { return name.starts_with(start); });
}

bool Ownership::may_follow_foreign_code(size_t unit) const {
  for (size_t source = 0; source < file.sources.size(); ++source)
    if (is_foreign_source(source)) return !sources_of_units_[unit] || source < *sources_of_units_[unit];
  return true;
}

bool Ownership::is_toolchains(const std::string& symbol) const {
  return contains(kStartUpFunctions, symbol) || (has_main_ && symbol == "_start") ||
         ModelTable::built_in().find(original_name(symbol)) ||
         (any_of(kToolchainPrefixes, [&](std::string_view prefix) { return symbol.starts_with(prefix); }) &&
          !symbol.starts_with("__wrap_"));
}

// A library's members come last, and each is named after its function.
std::vector<std::string> Ownership::foreign_origins() const {
  size_t after_units = 0;
  for (const std::optional<size_t>& source : sources_of_units_)
    after_units = std::max(after_units, source.value_or(0));
  std::vector<std::string> origins;
  for (size_t source = 0; source < file.sources.size(); ++source) {
    if (!is_foreign_source(source)) continue;
    std::string_view stem = base_name(file.sources[source]);
    stem = stem.substr(0, stem.find('.'));
    if (source > after_units && file.needed.empty() &&
        ModelTable::built_in().find(stem.substr(stem.rfind('-') + 1))) {
      origins.emplace_back(kCLibrary);
      break;
    }
    if (!contains(origins, file.sources[source])) origins.push_back(file.sources[source]);
  }
  if (origins.empty() && has_foreign_code())
    origins.push_back(fmt::format("the object that defines {}", demangled(foreign_functions_.front())));
  return origins;
}

// The assembler names no source, so the linker gives the name of the object file.
World::Foreign Ownership::kind_of_foreign_code() const {
  World::Foreign kind = World::Foreign::Nothing;
  if (!has_foreign_code()) return kind;
  for (const std::string& origin : foreign_origins()) {
    if (origin == kCLibrary || origin == "libgcc2.c" || (origin.starts_with('_') && origin.ends_with(".o")))
      continue;
    if (!any_of(kAssemblyEndings, [&](std::string_view ending) { return origin.ends_with(ending); }))
      return World::Foreign::Anything;
    kind = World::Foreign::Assembly;
  }
  return kind;
}

bool Ownership::lacks(size_t unit, const Object& object) const {
  // The local symbols may have been discarded, and with them the names of the sources.
  return !present_.contains(&object) && !file.symbols.empty() && sources_of_units_[unit];
}

const ElfSymbol* Ownership::global_symbol(const std::string& name) const {
  const auto found = globals_.find(name);
  return found == globals_.end() ? nullptr : &file.symbols[found->second];
}

}  // namespace aliasfi
