#include "binary/elf/surroundings.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "binary/elf/bindings.h"
#include "binary/elf/held_addresses.h"
#include "binary/elf/link_time.h"
#include "binary/elf/script_symbols.h"
#include "program/ir/symbols.h"
#include "rewrite/models/model.h"

namespace aliasfi {
namespace {

using NameSet = HashSet<std::string>;

// The models describe these, or else they keep to themselves.
constexpr std::string_view kSystemLibraries[] = {
    "libc",      "libm",      "libpthread", "libdl",   "librt",     "libutil", "libcrypt", "libz",
    "libresolv", "libstdc++", "libgcc_s",   "libgomp", "libatomic", "libasan", "libubsan", "libtsan"};
// glibc links these into each program.
constexpr std::string_view kStaticPartOfLibc[] = {"atexit", "at_quick_exit", "pthread_atfork"};

bool is_system_library(std::string_view name) {
  return name.starts_with("ld-") || contains(kSystemLibraries, name.substr(0, name.find('.')));
}

bool is_named(const ElfFile& library, const std::string& needed) {
  return needed == library.soname || base_name(needed) == base_name(library.name);
}

// The runtime has one of its own.
bool has_foreign_constructors(const ElfFile& file) {
  uint64_t known = 1;
  for_each_symbol(
      file, [&](const std::string&, const Object& object) { known += object.has(Object::kConstructor); });
  return any_of(file.sections, [&](const ElfSection& section) {
    return section.name == ".init_array" && section.size > known * file.machine.word_size;
  });
}

// -init and -fini name other functions than the runtime's.
bool has_own_initialiser(const ElfFile& file) {
  return any_of(std::span(file.entry_points).subspan(1), [&](uint64_t address) {
    return !any_of(file.sections, [&](const ElfSection& section) {
      return section.address == address && (section.name == ".init" || section.name == ".fini");
    });
  });
}

// Only with the local symbols and the names of the sources does a missing symbol show that the linker has
// removed a function.
bool is_partly_stripped(const ElfFile& file) {
  if (file.kind == ElfFile::Kind::Object || file.symbols.empty() ||
      (has_link_time_units(file) && !file.sources.empty()) ||
      (!file.sources.empty() && any_of(file.symbols, [](const ElfSymbol& symbol) { return symbol.local; })))
    return false;
  NameSet listed;
  for (const ElfSymbol& symbol : file.symbols) listed.insert(symbol.name);
  bool lacks_one = false;
  for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
    lacks_one |=
        object.has(Object::kPublic) && object.definition == Definition::Strong && !listed.contains(symbol);
  });
  return lacks_one;
}

class Examiner {
 public:
  Examiner(const std::vector<ElfFile>& files, Openness openness, World given)
      : files_(files), openness_(openness), world_(std::move(given)) {
    for (const ElfFile& file : files)
      for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
        if (object.definition != Definition::None) defined_.insert(symbol);
        if (object.signature.method != kEmptyString) virtual_.insert(symbol);
        has_main_ |= symbol == "main" && object.definition != Definition::None && object.has(Object::kPublic);
      });
  }

  Surroundings examine() {
    find_unknown_libraries();
    bool only_objects = true;
    for (const ElfFile& file : files_) {
      only_objects &= file.kind == ElfFile::Kind::Object;
      if (file.kind != ElfFile::Kind::Object) examine_exports(file);
      if (file.units.empty())
        examine_foreign_object(file);
      else if (file.symbols.empty() && file.kind != ElfFile::Kind::Object)
        examine_stripped(file);
      else
        examine_contents(file);
      if (is_partly_stripped(file)) examine_stripped(file);
    }
    std::vector<UnitLinkage> units;
    for (const ElfFile& file : files_) add_linkage(file, units);
    const bool is_program = has_main_ || !world_.entries.empty();
    world_.access = (only_objects && !is_program) || !found_.why_unreadable.empty() ? World::Access::Public
                                                                                    : World::Access::None;
    if (openness_ != Openness::FromFiles)
      world_.access = openness_ == Openness::Open ? World::Access::Public : World::Access::None;
    world_.libraries = found_.libraries;
    if (files_.size() == 1) world_.unlinked = found_.unlinked;
    sort_unique(found_.used);
    return {std::move(world_), std::move(found_), std::move(units)};
  }

 private:
  void find_unknown_libraries() {
    for (const ElfFile& file : files_)
      for (const std::string& needed : file.needed)
        if (!is_system_library(needed) && !contains(found_.libraries, needed) &&
            !any_of(files_, [&](const ElfFile& given) { return is_named(given, needed); }))
          found_.libraries.push_back(needed);
  }

  // Its symbol table tells exactly what it names and overrides.
  void examine_foreign_object(const ElfFile& file) {
    world_.shares_library = true;
    if (file.has_lto_code)
      found_.why_unreadable = fmt::format("{} is built with -flto (give the linked file)", file.name);
    for (const ElfSection& section : file.sections) world_.shared_sections.insert(section.name);
    for (const ElfSymbol& symbol : file.symbols) {
      if (symbol.local) continue;
      world_.named.push_back(symbol.name);
      if (symbol.defined) linkage_[symbol.name].add({Linkage::Replaceable, Linkage::Namesake});
      if (symbol.defined && symbol.name.starts_with("__wrap_"))
        world_.rebound.emplace(symbol.name.substr(7), symbol.name);
    }
  }

  void examine_exports(const ElfFile& file) {
    if (!world_.exported) world_.exported.emplace();
    if (!world_.closed) add_versioned_exports(file);
    for (const ElfSymbol& symbol : file.dynamic_symbols) {
      if (!symbol.defined) {
        world_.imported.push_back(symbol.name);
        continue;
      }
      world_.exported->push_back(symbol.name);
      if (world_.closed && !is_in_namespace_std(symbol.name)) continue;
      const bool is_instance = file.kind != ElfFile::Kind::Library && symbol.function &&
                               is_in_namespace_std(symbol.name) && !virtual_.contains(symbol.name);
      (is_instance ? world_.instances : world_.named).push_back(symbol.name);
      // The program that loads a library may override its weak symbols.
      if (file.kind == ElfFile::Kind::Library && !has_main_) linkage_[symbol.name].add(Linkage::Replaceable);
    }
  }

  // With symbol versions, a function is exported under another name than its own.
  void add_versioned_exports(const ElfFile& file) {
    HashSet<uint64_t> renamed;
    for (const ElfSymbol& symbol : file.dynamic_symbols)
      if (symbol.section && !defined_.contains(symbol.name)) renamed.insert(symbol.address);
    for (const ElfSymbol& symbol : file.symbols)
      if (symbol.section && symbol.size != 0 && renamed.contains(symbol.address))
        world_.named.push_back(symbol.name);
  }

  void examine_stripped(const ElfFile& file) {
    NameSet dynamic;
    for (const ElfSymbol& symbol : file.dynamic_symbols) dynamic.insert(symbol.name);
    NameSet strong;
    for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
      if (object.definition == Definition::Strong) strong.insert(symbol);
    });
    bool hides_code = dynamic.empty() || has_foreign_constructors(file) || has_own_initialiser(file) ||
                      any_of(file.dynamic_symbols,
                             [&](const ElfSymbol& symbol) {
                               return symbol.defined && symbol.function && !symbol.name.starts_with('_') &&
                                      !defined_.contains(symbol.name);
                             }) ||
                      (!has_main_ && dynamic.contains("__libc_start_main"));
    for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
      const bool is_weak = object.definition == Definition::Weak && !strong.contains(symbol);
      const bool is_undefined =
          is_symbol(object) && !defined_.contains(symbol) && !object.has(Object::kBuiltin);
      if (!is_weak && !is_undefined) return;
      // Another object may have entries in a section that the program walks.
      hides_code |= is_weak || (!dynamic.contains(symbol) &&
                                (!symbol.starts_with('_') || symbol.starts_with("__start_")));
      if (object.kind == ObjectKind::Function || is_weak) linkage_[symbol].add(Linkage::Replaceable);
    });
    if (!hides_code) return;
    found_.origins.push_back(fmt::format("some of {}", file.name));
    found_.why_unreadable = fmt::format("{} is stripped (give the file as it was before strip)", file.name);
  }

  void examine_contents(const ElfFile& file) {
    Ownership owners(file);
    for (const ElfSymbol& symbol : file.symbols)
      if (symbol.is_secure_entry) world_.named.push_back(symbol.name);
    if (file.kind == ElfFile::Kind::Object) {
      find_changed_bindings(owners, nullptr, world_);
      return examine_merged_object(owners);
    }
    examine_link_time_code(owners);
    ForeignUses uses(owners);
    find_changed_bindings(owners, &uses, world_);
    for (uint64_t address : file.entry_points)
      if (const PieceId entry = owners.pieces.at(address))
        for (SymbolId symbol : owners.pieces[entry].symbols)
          world_.named.push_back(file.symbols[symbol].name);
    const bool uses_any = add_uses(uses, owners);
    if (owners.has_foreign_code() || uses_any) note_foreign_code(owners);
    if (file.units.front().program.bare_metal && found_.why_unreadable.empty() &&
        openness_ != Openness::Open && !is_partly_stripped(file)) {
      // --whole-program is the promise that foreign code leaves the variables alone.
      if (openness_ == Openness::Closed) uses.addresses.clear();
      explain_script_symbols(owners, uses.addresses, world_);
    }
    if (file.units.front().program.bare_metal) examine_firmware(owners);
    NameSet seen;
    const bool lists_all = !is_partly_stripped(file);
    for (size_t unit = 0; unit < file.units.size(); ++unit) {
      const Program& program = file.units[unit].program;
      for (const Object& object : program.objects) {
        const std::string& symbol = program.text(object.symbol);
        if (!is_symbol(object) || symbol.empty()) continue;
        if (lists_all && object.definition > Definition::InlineOnly && owners.lacks(unit, object) &&
            !owners.global_symbol(symbol))
          removed_.insert(&object);
        // A link succeeds without a function only if it has removed all its callers.
        if (!file.sources.empty() && object.kind == ObjectKind::Function && !defined_.contains(symbol) &&
            is_absent(symbol, owners) && found_.why_unreadable.empty())
          found_.unlinked.insert(symbol);
        if (object.has(Object::kPublic) && seen.insert(symbol).second)
          examine_symbol(symbol, object, owners, uses);
      }
    }
  }

  void examine_firmware(const Ownership& owners) {
    const ElfFile& file = owners.file;
    world_.held_addresses = find_held_addresses(owners);
    world_.is_cortex_m = file.machine.is_cortex_m;
    if (files_.size() != 1 || !found_.why_unreadable.empty() || file.sources.empty() ||
        is_partly_stripped(file))
      return;
    world_.foreign = owners.kind_of_foreign_code();
    for (const auto& [name, target] : world_.rebound)
      if (target == "__wrap_" + name && !owners.global_symbol(name) && !defined_.contains(name))
        world_.wrapped.insert(name);
  }

  bool is_absent(const std::string& symbol, const Ownership& owners) const {
    const ElfSymbol* listed = owners.global_symbol(symbol);
    const auto rebound = world_.rebound.lower_bound({symbol, ""});
    return (!listed || (!listed->defined && owners.file.dynamic_symbols.empty())) &&
           (rebound == world_.rebound.end() || rebound->first != symbol);
  }

  // Foreign code may have been inlined into the units' own, where nothing shows what it uses.
  void examine_link_time_code(const Ownership& owners) {
    const std::vector<std::string> sources = foreign_link_time_sources(owners);
    if (sources.empty()) return;
    found_.origins.insert(found_.origins.end(), sources.begin(), sources.end());
    found_.why_unreadable =
        owners.file.link_time_code
            ? "-flto has mixed it with the rest (build it with the plugin, or without -flto)"
            : "the -flto link had no plugin";
    world_.shares_library = true;
    for_each_symbol(owners.file, [&](const std::string& symbol, const Object& object) {
      if (object.definition == Definition::Weak ||
          (object.kind == ObjectKind::Function && !defined_.contains(symbol) &&
           !object.has(Object::kBuiltin)))
        linkage_[symbol].add(Linkage::Replaceable);
    });
  }

  // `ld -r` may have joined foreign objects to the units, and top-level asm defines symbols too.
  void examine_merged_object(Ownership& owners) {
    if (!owners.has_foreign_code() && owners.foreign_origins().empty()) return;
    ForeignUses uses(owners);
    if (add_uses(uses, owners) || owners.has_foreign_code()) note_foreign_code(owners);
  }

  // --whole-program is the promise that foreign code leaves the variables alone.
  bool add_uses(ForeignUses& uses, const Ownership& owners) {
    if (openness_ != Openness::Closed) {
      uses.functions.merge(uses.variables);
      // An offset into the thread's storage is no address, and is not seen.
      for_each_symbol(owners.file, [&](const std::string& symbol, const Object& object) {
        if (object.has(Object::kThreadLocal) && object.has(Object::kPublic) && owners.has_foreign_code())
          uses.functions.insert(symbol);
      });
    }
    world_.shared_sections.merge(uses.sections);
    world_.called_statics.insert(world_.called_statics.end(), uses.statics.begin(), uses.statics.end());
    const size_t before = found_.used.size();
    for (const std::string& symbol : uses.functions) {
      world_.referred_to.push_back(symbol);
      if (symbol != "main" && defined_.contains(symbol)) found_.used.push_back(symbol);
    }
    return found_.used.size() != before;
  }

  void note_foreign_code(const Ownership& owners) {
    std::vector<std::string> origins = owners.foreign_origins();
    if (origins.empty()) origins.push_back(fmt::format("some of {}", owners.file.name));
    found_.origins.insert(found_.origins.end(), origins.begin(), origins.end());
    if (!owners.has_foreign_code()) return;
    world_.shares_library = true;
    for (const ElfSymbol& symbol : owners.file.symbols)
      if (symbol.defined && symbol.function) world_.imported.push_back(symbol.name);
    if (!owners.pieces.can_read_code())
      found_.why_unreadable =
          "aliasfi cannot read this target's instructions (give the object files, not the linked file)";
  }

  void examine_symbol(const std::string& symbol, const Object& object, Ownership& owners, ForeignUses& uses) {
    const ElfSymbol* listed = owners.global_symbol(symbol);
    if (owners.is_overridden(symbol) && object.definition == Definition::Common)
      world_.referred_to.push_back(symbol);
    if (owners.is_overridden(symbol))
      linkage_[symbol].add(Linkage::Replaceable);
    else if (object.kind != ObjectKind::Function || defined_.contains(symbol))
      return;
    if (const PieceId code = listed ? owners.pieces.of(*listed) : PieceId(); code && !owners.is_ours(code))
      world_.called_back[symbol] = uses.called_back_from(code);
    // No system header declares it, so a `bind` or `connect` may be the user's own.
    if (!object.has(Object::kBuiltin) && (!listed || !listed->from_c_library))
      linkage_[symbol].add(Linkage::Replaceable);
    if (listed && is_namesake(*listed, owners.file)) linkage_[symbol].add(Linkage::Namesake);
  }

  // Where the library is a shared one, its functions come from there. In a static link nothing tells.
  bool is_namesake(const ElfSymbol& symbol, const ElfFile& file) const {
    const auto needs = [&](std::string_view library) {
      return any_of(file.needed, [&](const std::string& needed) { return needed.starts_with(library); });
    };
    if (symbol.name.starts_with("__") || contains(kStaticPartOfLibc, symbol.name)) return false;
    if (symbol.name.starts_with("_Z")) return symbol.defined && !symbol.weak && needs("libstdc++.");
    if (symbol.defined) return needs("libc.");
    return !symbol.has_version && !found_.libraries.empty() && needs("libc.so.6") && !needs("libz.");
  }

  // The dynamic loader searches the executable, and then its libraries in turn.
  uint32_t rank_of(const ElfFile& file) const {
    if (file.kind != ElfFile::Kind::Library) return 0;
    uint32_t rank = 0;
    for (const ElfFile& user : files_)
      for (const std::string& needed :
           user.kind == ElfFile::Kind::Executable ? user.needed : std::vector<std::string>())
        if (++rank; is_named(file, needed)) return rank;
    return rank + 1 + (&file - files_.data());
  }

  void add_linkage(const ElfFile& file, std::vector<UnitLinkage>& units) const {
    NameSet exported;
    for (const ElfSymbol& symbol : file.dynamic_symbols) exported.insert(symbol.name);
    NameSet hidden;
    if (file.kind == ElfFile::Kind::Library)
      for_each_symbol(file, [&](const std::string& symbol, const Object& object) {
        if (object.definition > Definition::InlineOnly && !exported.contains(symbol)) hidden.insert(symbol);
      });
    for (const Unit& unit : file.units) {
      units.push_back({rank_of(file)});
      for (const Object& object : unit.program.objects) {
        const std::string& symbol = unit.program.text(object.symbol);
        Flags<Linkage>& linkage = units.back().objects.emplace_back();
        if (const auto known = linkage_.find(symbol); known != linkage_.end()) linkage = known->second;
        if (hidden.contains(symbol)) linkage.add(Linkage::Hidden);
        if (removed_.contains(&object)) linkage.add(Linkage::Removed);
      }
    }
  }

  const std::vector<ElfFile>& files_;
  Openness openness_;
  World world_;
  NameSet defined_;
  NameSet virtual_;  // The library's tables may lead to these.
  HashMap<std::string, Flags<Linkage>> linkage_;
  HashSet<const void*> removed_;  // Objects.
  bool has_main_ = false;
  ForeignCode found_;
};

}  // namespace

Surroundings examine_surroundings(const std::vector<ElfFile>& files, Openness openness, World given) {
  return Examiner(files, openness, std::move(given)).examine();
}

}  // namespace aliasfi
