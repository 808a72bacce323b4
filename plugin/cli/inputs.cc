#include "cli/inputs.h"

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "binary/elf/bindings.h"
#include "binary/elf/link_time.h"
#include "program/link/project_paths.h"
#include "rewrite/models/model.h"

namespace aliasfi {
namespace {

// An archive gives the members that the other files need, or all of them if it stands alone.
void select_members(std::vector<ElfFile>& files) {
  if (!any_of(files, [](const ElfFile& file) { return !file.in_archive; })) return;
  HashSet<std::string> defined;
  HashSet<std::string> common;
  HashSet<std::string> wanted = {"main"};
  const auto take = [&](ElfFile& file) {
    file.in_archive = false;
    for (const auto* table : {&file.symbols, &file.dynamic_symbols})
      for (const ElfSymbol& symbol : *table)
        if (!symbol.local && (symbol.defined || !symbol.weak))
          (symbol.common ? common : symbol.defined ? defined : wanted).insert(symbol.name);
  };
  for (ElfFile& file : files)
    if (!file.in_archive) take(file);
  const auto is_needed = [&](const ElfSymbol& symbol) {
    if (!symbol.defined || symbol.local || defined.contains(symbol.name)) return false;
    // A member that initialises a common variable is taken too.
    return common.contains(symbol.name) ? !symbol.common && !symbol.function && !symbol.weak
                                        : wanted.contains(symbol.name);
  };
  for (bool changed = true; std::exchange(changed, false);) {
    for (ElfFile& file : files) {
      if (!file.in_archive || !any_of(file.symbols, is_needed)) continue;
      take(file);
      changed = true;
    }
  }
  std::erase_if(files, [](const ElfFile& file) { return file.in_archive; });
}

bool has_units(const std::vector<ElfFile>& files) {
  return any_of(files, [](const ElfFile& file) { return !file.units.empty(); });
}

[[noreturn]] void refuse(const std::string& path) {
  throw Error("{}: it has no {} section; build it with -fplugin=aliasfi -fplugin-arg-aliasfi-embed", path,
              kSectionName);
}

void reject_duplicates(const std::vector<ElfFile>& files) {
  HashMap<std::string, const ElfFile*> definers;
  for (const ElfFile& file : files) {
    if (file.kind == ElfFile::Kind::Library || file.in_archive) continue;
    for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
      if (object.definition != Definition::Strong || !object.has(Object::kPublic)) return;
      const ElfFile* first = definers.emplace(symbol, &file).first->second;
      if (first != &file)
        throw Error("'{}' is defined in both {} and {}; give the files of one program", demangled(symbol),
                    first->name, file.name);
    });
  }
}

void add_notes(const ForeignCode& foreign, Openness openness, std::vector<std::string>& notes) {
  std::string uses = foreign.used.empty() ? "; it refers to nothing of the program's"
                                          : "; it refers to " + some_of(foreign.used);
  if (!foreign.why_unreadable.empty())
    uses = openness == Openness::Closed ? ""
                                        : fmt::format(
                                              "; {}, so it may use every public symbol, unless you give "
                                              "--whole-program and name those it uses with --entry",
                                              foreign.why_unreadable);
  if (!foreign.origins.empty())
    notes.push_back(
        fmt::format("code built without the plugin is linked in: {}{}", some_of(foreign.origins), uses));
  if (!foreign.libraries.empty())
    notes.push_back(fmt::format(
        "the program needs {}, which is unknown code; give each library that was built with the plugin too",
        some_of(foreign.libraries)));
}

}  // namespace

std::string some_of(std::vector<std::string> symbols) {
  constexpr size_t kMost = 12;
  const size_t count = symbols.size();
  symbols.resize(std::min(count, kMost));
  for (std::string& symbol : symbols) symbol = demangled(symbol);
  return fmt::format("{}{}", join(symbols, ", "),
                     count > kMost ? fmt::format(" and {} more", count - kMost) : "");
}

Inputs load_inputs(const std::vector<std::string>& paths, Openness openness, World& world, CodeFiles* code) {
  std::vector<ElfFile> files;
  for (const std::string& path : paths) {
    std::vector<ElfFile> read = read_elf(path);
    // An object's symbols tell what it can do without a Program. A linked file's do not.
    const bool is_linked = !read.empty() && read.front().kind != ElfFile::Kind::Object;
    if (is_linked && !has_units(read)) refuse(path);
    for (ElfFile& file : read) files.push_back(std::move(file));
  }
  select_members(files);
  if (!has_units(files)) refuse(paths.front());
  Inputs inputs;
  std::vector<Unit*> all_units;
  for (ElfFile& file : files) {
    if (file.kind == ElfFile::Kind::Object)
      follow_symbol_table(file);
    else if (has_link_time_units(file) && !file.link_time_code)
      inputs.notes.push_back(
          fmt::format("{} was linked with -flto but without the plugin, so its stack frames are read from "
                      "the instructions alone; give the link the same two flags",
                      file.name));
    for (Unit& unit : file.units) all_units.push_back(&unit);
  }
  inputs.project = shorten_paths(all_units);
  for (ElfFile& file : files)
    if (file.link_time_code) shorten_paths(inputs.project, file.link_time_code->functions);
  for (std::string& entry : world.entries) entry = relative_to(inputs.project, entry);
  Surroundings surroundings = examine_surroundings(files, openness, std::move(world));
  world = std::move(surroundings.world);
  std::erase_if(surroundings.foreign.libraries, ModelTable::describes);
  add_notes(surroundings.foreign, openness, inputs.notes);
  if (files.size() == 1) inputs.unlinked = std::move(surroundings.foreign.unlinked);
  reject_duplicates(files);
  if (code) code->before_link(files);
  std::vector<Unit> units;
  for (ElfFile& file : files) {
    if (file.units.empty())
      inputs.notes.push_back(fmt::format("{} was built without the plugin and is unknown code", file.name));
    for (Unit& unit : file.units) {
      const UnitLinkage& linkage = surroundings.units[units.size()];
      unit.file = linkage.file;
      for (ObjectId id : linkage.objects.ids()) unit.program.objects[id].linkage = linkage.objects[id];
      units.push_back(std::move(unit));
    }
  }
  inputs.program = link(std::move(units), &inputs.units);
  if (code) code->after_link(std::move(files), inputs.units, inputs.program);
  return inputs;
}

}  // namespace aliasfi
