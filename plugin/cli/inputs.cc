#include "cli/inputs.h"

#include "cli/elf_file.h"
#include "models/model.h"
#include "support/algorithm.h"
#include "support/error.h"

namespace aliasfi {
namespace {

using NameSet = HashSet<std::string>;

// What the toolchain links into every program. It names nothing of the program's but main.
constexpr std::string_view kRuntimeFunctions[] = {"_init",
                                                  "_fini",
                                                  "frame_dummy",
                                                  "register_tm_clones",
                                                  "deregister_tm_clones",
                                                  "call_weak_fn",
                                                  "_dl_relocate_static_pie"};
// The recorder of a traced program, and the initialisers that the compiler adds after the analysis.
constexpr std::string_view kRuntimePrefixes[] = {"__",      "_ZN7aliasfi", "_ZZN7aliasfi", "_ZNK7aliasfi",
                                                 "_sub_I_", "_sub_D_",     "_GLOBAL__"};

bool is_runtime(const std::string& symbol, bool has_main) {
  return contains(kRuntimeFunctions, symbol) || (has_main && symbol == "_start") ||
         ModelTable::built_in().find(symbol) ||
         any_of(kRuntimePrefixes, [&](std::string_view prefix) { return symbol.starts_with(prefix); });
}

// An optimised copy, such as f.part.0, belongs to f.
std::string original_name(const std::string& symbol) { return symbol.substr(0, symbol.find('.', 1)); }

template <class Visit>
void for_each_symbol(const ElfFile& file, Visit visit) {
  for (const Unit& unit : file.units)
    for (const Object& object : unit.program.objects)
      if (object.symbol != kEmptyString) visit(unit.program.text(object.symbol), object);
}

// An archive gives the members that the other files need, or all of them if it stands alone.
void select_members(std::vector<ElfFile>& files) {
  if (!any_of(files, [](const ElfFile& file) { return !file.in_archive; })) return;
  NameSet defined;
  NameSet wanted = {"main"};
  const auto take = [&](ElfFile& file) {
    file.in_archive = false;
    for (const auto* table : {&file.symbols, &file.dynamic_symbols})
      for (const ElfSymbol& symbol : *table)
        if (!symbol.local && (symbol.defined || !symbol.weak))
          (symbol.defined ? defined : wanted).insert(symbol.name);
  };
  for (ElfFile& file : files)
    if (!file.in_archive) take(file);
  const auto is_needed = [&](const ElfSymbol& symbol) {
    return symbol.defined && !symbol.local && wanted.contains(symbol.name) && !defined.contains(symbol.name);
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

[[noreturn]] void refuse(const std::string& path, const std::vector<ElfFile>& files) {
  const bool lto = any_of(files, [](const ElfFile& file) { return file.has_lto_code; });
  throw Error(path, ": it has no ", kSectionName,
              " section; build it with -fplugin=aliasfi -fplugin-arg-aliasfi-embed",
              lto ? " and without -flto" : "");
}

void reject_duplicates(const std::vector<ElfFile>& files) {
  HashMap<std::string, const ElfFile*> definers;
  for (const ElfFile& file : files) {
    if (file.kind == ElfFile::Kind::Library || file.in_archive) continue;
    for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
      if (object.definition != Definition::Strong || !object.has(Object::kPublic)) return;
      const ElfFile* first = definers.emplace(symbol, &file).first->second;
      if (first != &file)
        throw Error("'", demangled(symbol), "' is defined in both ", first->name, " and ", file.name,
                    "; give the files of one program");
    });
  }
}

class Surroundings {
 public:
  Surroundings(std::vector<ElfFile>& files, World& world) : files_(files), world_(world) {
    for (const ElfFile& file : files)
      for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
        if (object.definition != Definition::None) defined_.insert(original_name(symbol));
        if (object.definition != Definition::None && object.has(Object::kPublic)) public_.insert(symbol);
      });
    has_main_ = public_.contains("main");
  }

  // Returns the functions in the files that have no Program.
  std::vector<std::string> examine(Openness openness) {
    bool only_objects = true;
    for (ElfFile& file : files_) {
      only_objects &= file.kind == ElfFile::Kind::Object;
      if (file.kind == ElfFile::Kind::Object)
        examine_object(file);
      else
        examine_linked(file);
    }
    const bool is_program = has_main_ || !world_.entries.empty();
    world_.access =
        (only_objects && !is_program) || !foreign_.empty() ? World::Access::Public : World::Access::None;
    if (openness != Openness::FromFiles)
      world_.access = openness == Openness::Open ? World::Access::Public : World::Access::None;
    sort_unique(foreign_);
    return foreign_;
  }

 private:
  // Its symbol table tells exactly what a member without a Program names and overrides.
  void examine_object(const ElfFile& file) {
    if (!file.units.empty()) return add_foreign_functions(file);
    for (const ElfSymbol& symbol : file.symbols) {
      if (symbol.local) continue;
      world_.named.push_back(symbol.name);
      if (symbol.defined) mark_replaceable(symbol.name);
    }
  }

  void add_foreign_functions(const ElfFile& file) {
    for (const ElfSymbol& symbol : file.symbols) {
      const std::string name = original_name(symbol.name);
      if (symbol.defined && symbol.function && !defined_.contains(name) && !is_runtime(name, has_main_))
        foreign_.push_back(name);
    }
  }

  void examine_linked(ElfFile& file) {
    NameSet imported;
    for (const ElfSymbol& symbol : file.dynamic_symbols) {
      imported.insert(symbol.name);
      if (symbol.defined) world_.named.push_back(symbol.name);
    }
    add_foreign_functions(file);
    HashMap<std::string, const ElfSymbol*> in_table;
    for (const ElfSymbol& symbol : file.symbols)
      if (!symbol.local) in_table.emplace(symbol.name, &symbol);
    NameSet strong;
    for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
      if (object.definition == Definition::Strong) strong.insert(symbol);
    });
    uint64_t constructor_bytes = 0;
    for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
      const auto listed = in_table.find(symbol);
      // Assembly code often leaves its symbols untyped, so the definitions that we lack count too.
      const bool linked_in = file.symbols.empty() ? !imported.contains(symbol)
                                                  : listed != in_table.end() && listed->second->defined;
      if (object.definition == Definition::None && linked_in && object.kind == ObjectKind::Function &&
          !object.has(Object::kBuiltin) && !defined_.contains(symbol) && !is_runtime(symbol, has_main_))
        foreign_.push_back(symbol);
      if (object.definition == Definition::Weak && !strong.contains(symbol) && listed != in_table.end() &&
          !listed->second->weak)
        foreign_.push_back(symbol);
      if (object.has(Object::kConstructor)) constructor_bytes += file.units.front().program.pointer_size;
    });
    // Without symbols, foreign code still shows by its own constructors. The runtime has one.
    const bool more_constructors =
        file.constructor_bytes > constructor_bytes + file.units.front().program.pointer_size;
    if (file.symbols.empty() && (file.dynamic_symbols.empty() || more_constructors))
      foreign_.push_back(concat("(", file.name, " is stripped)"));
    if (file.kind == ElfFile::Kind::Executable && !has_main_ &&
        (imported.contains("__libc_start_main") || in_table.contains("main")))
      foreign_.emplace_back("main");
  }

  void mark_replaceable(const std::string& symbol) {
    for (ElfFile& file : files_)
      for (Unit& unit : file.units)
        for (Object& object : unit.program.objects)
          if (object.definition == Definition::Weak && unit.program.text(object.symbol) == symbol)
            object.flags |= Object::kReplaceable;
  }

  std::vector<ElfFile>& files_;
  World& world_;
  NameSet defined_;
  NameSet public_;
  bool has_main_ = false;
  std::vector<std::string> foreign_;
};

}  // namespace

std::string some_of(std::vector<std::string> symbols) {
  constexpr size_t kMost = 12;
  const size_t count = symbols.size();
  symbols.resize(std::min(count, kMost));
  for (std::string& symbol : symbols) symbol = demangled(symbol);
  return concat(join(symbols, ", "), count > kMost ? concat(" and ", count - kMost, " more") : "");
}

Inputs load_inputs(const std::vector<std::string>& paths, Openness openness, World& world) {
  std::vector<ElfFile> files;
  for (const std::string& path : paths) {
    std::vector<ElfFile> read = read_elf(path);
    // An object's symbols tell what it can do without a Program. A linked file's do not.
    const bool is_linked = !read.empty() && read.front().kind != ElfFile::Kind::Object;
    if (is_linked && !has_units(read)) refuse(path, read);
    for (ElfFile& file : read) files.push_back(std::move(file));
  }
  select_members(files);
  if (!has_units(files)) refuse(paths.front(), files);
  reject_duplicates(files);
  Inputs inputs;
  const std::vector<std::string> foreign = Surroundings(files, world).examine(openness);
  if (!foreign.empty())
    inputs.notes.push_back(concat("code built without the plugin is linked in: ", some_of(foreign),
                                  openness == Openness::Closed
                                      ? ""
                                      : "; it may use every public symbol, unless you give --whole-program "
                                        "and name those it uses with --entry"));
  std::vector<Unit> units;
  for (ElfFile& file : files) {
    if (file.units.empty())
      inputs.notes.push_back(concat(file.name, " was built without the plugin and is unknown code"));
    for (Unit& unit : file.units) units.push_back(std::move(unit));
  }
  inputs.program = link(std::move(units), &inputs.units);
  return inputs;
}

}  // namespace aliasfi
