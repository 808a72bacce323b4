#include "binary/elf/bindings.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/binding.h"
#include "program/ir/symbols.h"
#include "rewrite/models/model.h"

namespace aliasfi {
namespace {

constexpr std::string_view kWrap = "__wrap_";
constexpr std::string_view kReal = "__real_";

// GCC calls these by itself: for instrumentation, for arithmetic, and in place of a loop or of another
// builtin.
bool may_be_added_late(const std::string& symbol) {
  return (symbol.starts_with("__") && !symbol.starts_with(kWrap)) || symbol.ends_with("mcount") ||
         (!symbol.starts_with("_Z") && ModelTable::built_in().find(symbol));
}

class Bindings {
 public:
  Bindings(Ownership& owners, ForeignUses* foreign, World& world)
      : owners_(owners),
        file_(owners.file),
        pieces_(owners.pieces),
        foreign_(foreign),
        world_(world),
        mentioned_(file_.units.size() + 1) {
    for (size_t unit = 0; unit < file_.units.size(); ++unit) {
      const Program& program = file_.units[unit].program;
      note_unused_functions(unit);
      for (const Object& object : program.objects) {
        if (!is_symbol(object)) continue;
        std::string_view symbol = program.text(object.symbol);
        mentioned_[scope_of(unit)].emplace(symbol, &object);
        if (symbol.starts_with(kReal))
          mentioned_[scope_of(unit)].emplace(symbol.substr(kReal.size()), &object);
      }
    }
  }

  void run() {
    if (file_.kind != ElfFile::Kind::Object) find_shared_addresses();
    for (const ElfSymbol& symbol : file_.symbols)
      if (symbol.defined && symbol.name.starts_with(kWrap))
        world_.rebound.emplace(symbol.name.substr(kWrap.size()), symbol.name);
    if (!pieces_.can_read_code()) return;
    for (PieceId id : pieces_.ids())
      for (SymbolId symbol : owners_.is_ours(id) ? pieces_[id].symbols : std::vector<SymbolId>())
        if (!owners_.definers(symbol).empty() && !is_marker(symbol)) examine(id, owners_.definers(symbol));
    for (const auto& [unit, target, caller, user] : unexplained_)
      explain({unit, file_.units[unit].program.objects.data() + user}, target, caller);
  }

 private:
  using Definers = std::vector<Ownership::Definer>;

  // An empty array marks the start of a table. The bytes at its address are those of another unit's entry.
  bool is_marker(SymbolId id) const {
    return file_.symbols[id].size == 0 &&
           !any_of(owners_.definers(id), [](const Ownership::Definer& definer) {
             return definer.object->kind != ObjectKind::Global || definer.object->size != 0;
           });
  }

  // An -flto link inlines across units, so these share one scope.
  size_t scope_of(size_t unit) const { return owners_.is_link_time_unit(unit) ? file_.units.size() : unit; }

  // An asm statement may call through a macro or an included file, so that only the code shows the callee.
  void note_unused_functions(size_t unit) {
    const Program& program = file_.units[unit].program;
    HashSet<std::string> used;
    for (const Site& site : program.sites)
      if (site.kind == SiteKind::Asm)
        for (const std::string& word : split(program.text(site.text), ' ')) used.insert(word);
    if (used.empty()) return;
    for (size_t user = 0; user < file_.units.size(); ++user) {
      const Program& other = file_.units[user].program;
      if (scope_of(user) != scope_of(unit)) continue;
      for (const Address& address : other.constants)
        used.insert(other.text(other.objects[address.object].symbol));
    }
    for (const Object& object : program.objects)
      if (object.body && !used.contains(program.text(object.symbol))) beyond_asm_texts_.insert(&object);
  }

  // --defsym gives one address a second name. GCC itself merges only statics and C++'s members.
  void find_shared_addresses() {
    for (PieceId id : pieces_.ids())
      for (SymbolId name : pieces_[id].symbols)
        for (SymbolId target : pieces_[id].symbols)
          if (is_second_name(name, target))
            world_.rebound.emplace(file_.symbols[name].name, file_.symbols[target].name);
  }

  bool is_second_name(SymbolId name, SymbolId target) const {
    const ElfSymbol& symbol = file_.symbols[name];
    const auto is_plain = [](const Ownership::Definer& d) {
      return d.object->has(Object::kPublic) && !d.object->alias_of;
    };
    const auto has_alias = [](const Ownership::Definer& d) { return bool(d.object->alias_of); };
    const bool is_named =
        owners_.definers(name).empty()
            ? symbol.function &&
                  any_of(mentioned_, [&](const auto& names) { return names.contains(symbol.name); })
            : !symbol.name.starts_with("_Z") && !any_of(owners_.definers(name), has_alias);
    // Unless it compiles at link time: then it folds any two functions that are the same.
    return name != target && !owners_.is_made_at_link_time(symbol) &&
           symbol.address == file_.symbols[target].address && owners_.global_symbol(symbol.name) == &symbol &&
           original_name(file_.symbols[target].name) == file_.symbols[target].name &&
           original_name(symbol.name) == symbol.name && any_of(owners_.definers(target), is_plain) &&
           is_named;
  }

  // The global functions that start at a piece.
  std::vector<std::string> names_of(const Reference& reference) const {
    if (!reference.symbol.empty()) return {std::string(reference.symbol)};
    std::vector<std::string> names;
    if (!pieces_[reference.piece].is_code) return names;
    // A symbol of the linker's script may lie just where a function starts.
    const bool has_function = any_of(pieces_[reference.piece].symbols, [&](SymbolId id) {
      return file_.symbols[id].function && file_.symbols[id].address == reference.address;
    });
    for (SymbolId id : pieces_[reference.piece].symbols)
      if (const ElfSymbol& symbol = file_.symbols[id];
          symbol.address == reference.address && (symbol.function || !has_function) &&
          owners_.global_symbol(symbol.name) == &symbol &&
          (!symbol.is_thumb || reference.has_thumb_bit || reference.kind == Mention::Kind::Branch))
        names.push_back(symbol.name);
    return names;
  }

  // A function that its unit defines may still be called late, so such a one must be called by name there.
  bool is_explained(const std::vector<std::string>& names, const Definers& definers) const {
    return names.empty() || any_of(names, [&](const std::string& name) {
             // Devirtualisation calls members that the unit has only declared.
             if (name.starts_with("_Z") || name.starts_with(kWrap) || name.find('.') != std::string::npos)
               return true;
             return any_of(definers, [&](const Ownership::Definer& definer) {
               const auto found = mentioned_[scope_of(definer.unit)].find(name);
               return found != mentioned_[scope_of(definer.unit)].end() &&
                      !beyond_asm_texts_.contains(found->second) &&
                      (found->second == definer.object || !found->second->body || !may_be_added_late(name) ||
                       calls(definer, name));
             });
           });
  }

  // By itself, or in a function that may have been inlined.
  bool calls(const Ownership::Definer& caller, const std::string& callee) const {
    const Program& program = file_.units[caller.unit].program;
    HashSet<ObjectId> seen;
    bool found = !caller.object->body;
    for (std::vector<FunctionId> pending(!found, caller.object->body); !pending.empty() && !found;) {
      const auto visit = [&](Operand operand) {
        const ObjectId used = program.constant_object(operand);
        if (!used || !seen.insert(used).second) return;
        found |= program.text(program.objects[used].symbol) == callee;
        if (program.objects[used].body) pending.push_back(program.objects[used].body);
      };
      for (StatementId id : program.statements_of(take_last(pending))) {
        visit(program.statements[id].value);
        if (const CallId call = program.statements[id].call) {
          visit(program.calls[call].callee);
          for_each_input(program.calls[call], visit);
        }
      }
    }
    return found;
  }

  void examine(PieceId id, const Definers& definers) {
    const auto is_unexplained = [&](PieceId target) {
      return !is_explained(names_of({target, pieces_[target].first, {}, Mention::Kind::Branch}), definers);
    };
    if (!pieces_.may_refer_to(id, is_unexplained)) return;
    const std::string& caller =
        file_.units[definers.front().unit].program.text(definers.front().object->symbol);
    for (const Reference& reference : pieces_.references_from(id).all) {
      const std::vector<std::string> names =
          reference.kind == Mention::Kind::Guess ? std::vector<std::string>() : names_of(reference);
      if (reference.piece == id || is_explained(names, definers)) continue;
      const bool is_call = reference.kind == Mention::Kind::Branch;
      if (!is_call && owners_.is_toolchains(names.front())) continue;
      if (!any_of(names, may_be_added_late))
        unexplained_.emplace(
            definers.front().unit, names.front(), is_call ? caller : "",
            definers.front().object - file_.units[definers.front().unit].program.objects.data());
      else if (is_call)
        add_late_call(caller, names, reference.piece);
    }
  }

  void add_late_call(const std::string& caller, const std::vector<std::string>& names, PieceId callee) {
    if (!foreign_ || !callee || owners_.is_ours(callee)) {
      for (const std::string& name : names) world_.late_calls.insert({caller, name, ""});
      return;
    }
    for (const std::string& hook :
         memoised(called_back_, callee, [&] { return foreign_->called_back_from(callee); }))
      world_.late_calls.insert({caller, hook, names.front()});
  }

  // The code uses a function that its source does not name. Then a name that it no longer uses may have
  // become that one. A name that only other functions use may have gone because the linker removed those.
  void explain(const Ownership::Definer& user, const std::string& target, const std::string& caller) {
    const Program& program = file_.units[user.unit].program;
    const HashSet<std::string>& used = names_used_by(user.unit);
    bool is_renamed = false;
    for (const Object& object : program.objects) {
      const std::string& name = program.text(object.symbol);
      if (object.kind != ObjectKind::Function || object.definition != Definition::None ||
          used.contains(name) || object.has(Object::kArtificial) || is_imported(name) ||
          (!owners_.is_link_time_unit(user.unit) && !calls(user, name)))
        continue;
      world_.rebound.emplace(name, target);
      is_renamed = true;
    }
    if (!is_renamed && !caller.empty()) world_.late_calls.insert({caller, target, ""});
  }

  // A call through the linker's tables does not show its callee.
  bool is_imported(const std::string& name) const {
    const ElfSymbol* symbol = owners_.global_symbol(name);
    return file_.kind != ElfFile::Kind::Object && symbol && !symbol->defined;
  }

  const HashSet<std::string>& names_used_by(size_t unit) {
    const auto [found, is_new] = used_.try_emplace(unit);
    for (SymbolId id : is_new ? file_.symbols.ids() : IdRange<SymbolId>()) {
      const PieceId piece = pieces_.of(file_.symbols[id]);
      if (!piece ||
          !any_of(owners_.definers(id), [&](const Ownership::Definer& d) { return d.unit == unit; }))
        continue;
      for (const Reference& reference : pieces_.references_from(piece).all)
        for (const std::string& name : names_of(reference)) found->second.insert(name);
    }
    return found->second;
  }

  Ownership& owners_;
  const ElfFile& file_;
  Pieces& pieces_;
  ForeignUses* foreign_;
  World& world_;
  std::vector<HashMap<std::string, const Object*>> mentioned_;  // By scope.
  HashSet<const void*> beyond_asm_texts_;                       // Objects.
  // The unit, what its code uses, the caller if that use is a call, and the number of the object that has it.
  std::set<std::tuple<size_t, std::string, std::string, size_t>> unexplained_;
  std::map<size_t, HashSet<std::string>> used_;
  HashMap<PieceId, std::vector<std::string>> called_back_;
};

// The symbol that has taken the place of a name: the same with a prefix, or else the only stranger of its
// kind.
const ElfSymbol* renamed_to(const std::string& name, bool is_function, bool is_alone,
                            const std::vector<const ElfSymbol*>& strangers) {
  std::vector<const ElfSymbol*> candidates;
  for (const ElfSymbol* symbol : strangers) {
    if (symbol->name.ends_with(name)) return symbol;
    if (symbol->function == is_function) candidates.push_back(symbol);
  }
  return is_alone && candidates.size() == 1 ? candidates.front() : nullptr;
}

}  // namespace

void find_changed_bindings(Ownership& owners, ForeignUses* foreign, World& world) {
  Bindings(owners, foreign, world).run();
}

void follow_symbol_table(ElfFile& file) {
  if (file.units.size() != 1 || file.symbols.empty() || file.units.front().is_compiled_at_link_time) return;
  Program& program = file.units.front().program;
  HashMap<std::string, const ElfSymbol*> listed;
  for (const ElfSymbol& symbol : file.symbols) listed.emplace(symbol.name, &symbol);
  HashSet<std::string> known;
  std::array<std::vector<Object*>, 2> missing;  // Variables and functions.
  for (Object& object : program.objects) {
    known.insert(program.text(object.symbol));
    if (!object.has(Object::kPublic) || object.definition != Definition::Strong) continue;
    const auto found = listed.find(program.text(object.symbol));
    if (found == listed.end())
      missing[object.kind == ObjectKind::Function].push_back(&object);
    else if (found->second->weak)
      object.definition = Definition::Weak;
    else if (found->second->local)
      object.flags &= ~Object::kPublic;
  }
  std::vector<const ElfSymbol*> strangers;
  for (const ElfSymbol& symbol : file.symbols)
    if (symbol.defined && !symbol.local && !known.contains(symbol.name)) strangers.push_back(&symbol);
  for (const bool is_function : {false, true})
    for (Object* object : missing[is_function])
      if (const ElfSymbol* symbol = renamed_to(program.text(object->symbol), is_function,
                                               missing[is_function].size() == 1, strangers))
        object->symbol = program.strings.add(symbol->name);
}

}  // namespace aliasfi
