#include "ask/stack/targets.h"

#include "ask/stack/frame_claims.h"
#include "ask/stack/unseen_callbacks.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "binary/elf/ownership.h"

namespace aliasfi {
namespace {

class Completion {
 public:
  Completion(BuiltCode& code, const CodeFiles& files, const CallGraph& graph, const ClaimIndex& claims)
      : code_(code),
        files_(files),
        graph_(graph),
        program_(graph.program),
        claims_(claims),
        unseen_callbacks_(code, claims),
        warnings_(unseen_callbacks_.warnings()) {
    for (const CallEntry& entry : graph.calls) {
      by_caller_[entry.caller].push_back(&entry);
      if (entry.via)
        by_via_[symbol(entry.via)].push_back(&entry);
      else if (entry.indirect)
        by_line_[entry.position.line].push_back(&entry);
    }
    for (const Object& object : program_.objects)
      if (object.is_unknown_code()) unknown_.insert(program_.text(object.symbol));
  }

  std::vector<std::string> run() {
    // A target may be a new routine.
    for (size_t i = 0; i < code_.routines.size(); ++i) complete(RoutineId(i));
    warn_of_lines_without_calls();
    return std::move(warnings_);
  }

 private:
  struct Found {
    std::vector<RoutineId> targets;
    bool is_open = false;
  };

  const std::string& symbol(ObjectId id) const { return program_.text(program_.objects[id].symbol); }

  std::span<const std::string> unit_of(ObjectId id) const {
    return {&program_.text(program_.objects[id].unit), 1};
  }

  // What a target of a claim names, where that is more than a symbol.
  std::vector<RoutineId> routines_printed_as(const std::string& written) const {
    std::vector<RoutineId> found;
    if (written.find_first_of(":(") == std::string::npos) return found;
    const ClaimedName name(written);
    for (RoutineId id : code_.routines.ids())
      if (name.names(code_.routines[id])) found.push_back(id);
    return found;
  }

  std::string_view callee_text(const CallEntry& entry) const {
    const SiteId site = program_.calls[program_.statements[entry.statement].call].site;
    return program_.text(site ? program_.sites[site].text : kEmptyString);
  }

  void warn_of_lines_without_calls() {
    for (const Claim& claim : claims_.models().claims())
      if (claim.kind == ClaimKind::Calls && claim.number != 0 && claim.author == Author::User &&
          !any_of(by_line_[claim.number], [&](const CallEntry* entry) {
            const Claim* found =
                claims_.find(ClaimKind::Calls, symbol(entry->caller), unit_of(entry->caller), claim.number);
            return found && found->number == claim.number;
          }))
        warnings_.push_back(fmt::format("{}: {} has no call through a pointer on line {}", claim.place,
                                        claim.function, claim.number));
  }

  void complete(RoutineId id) {
    std::vector<RoutineCall> open;
    std::erase_if(code_.routines[id].calls, [&](const RoutineCall& call) {
      if (!call.callee) open.push_back(call);
      return !call.callee;
    });
    if (!code_.routines[id].file) open.push_back({.is_indirect = true});
    code_.routines[id].pointer_calls = open.size();
    for (const RoutineCall& call : open) {
      Found found = code_.routines[id].definers.empty() ? of_foreign(id) : of_unit(id, call.source);
      sort_unique(found.targets);
      Routine& routine = code_.routines[id];
      for (RoutineId target : found.targets) routine.calls.emplace_back(call).callee = target;
      if (found.is_open) routine.gaps.push_back({Gap::Kind::Code, kCallsThroughPointer, true, call.source});
    }
    apply_claims(id);
    for (const std::string& detail : unseen_[id])
      code_.routines[id].gaps.push_back({Gap::Kind::Code, detail, true});
    sort_unique(code_.routines[id].claims);
  }

  void apply_claims(RoutineId id) {
    const auto has = [](Gap::Kind kind) { return [=](const Gap& gap) { return gap.kind == kind; }; };
    if (const Claim* calls = claims_.find(ClaimKind::Calls, code_.routines[id]);
        calls && std::erase_if(code_.routines[id].gaps, has(Gap::Kind::Code)) != 0) {
      Found found;
      add_claimed(id, *calls, found);
      for (RoutineId target : found.targets)
        code_.routines[id].calls.push_back({.callee = target, .is_indirect = true});
    }
    Routine& routine = code_.routines[id];
    routine.recursion = claims_.find(ClaimKind::Recursion, routine);
    apply_frame_claims(
        routine, claims_, [&] { return has_inlined_calls(routine); }, warnings_);
  }

  // Whether the source calls a function with a body more often than the built code does.
  bool has_inlined_calls(const Routine& routine) {
    HashMap<ObjectId, int64_t> missing;
    for (const Definer& definer : routine.definers)
      for (const CallEntry* entry : by_caller_[definer.object])
        for (ObjectId target : entry->via ? Targets() : entry->targets)
          missing[target] += bool(program_.objects[target].body);
    for (const RoutineCall& call : routine.calls)
      for (const Definer& definer :
           call.callee ? code_.routines[call.callee].definers : std::vector<Definer>())
        --missing[definer.object];
    return any_of(missing, [](const auto& count) { return count.second > 0; });
  }

  Found of_foreign(RoutineId id) {
    Found found;
    const bool has_code = code_.routines[id].file;
    const Claim* claim = claims_.find(ClaimKind::Calls, code_.routines[id]);
    if (claim) add_claimed(id, *claim, found);
    if (claim && (has_code || claim->author != Author::BuiltIn)) return found;
    found.is_open = has_code;
    for (const std::string& name : std::vector(code_.routines[id].symbols)) {
      add_given(name, false, found);
      if (!has_code && unknown_.contains(name)) add_functions(graph_.escaped, found);
    }
    // What the library calls for other reasons is behind the gap of its frame.
    found.is_open &= has_code;
    return found;
  }

  Found of_unit(RoutineId id, const CompiledCall* source) {
    Found found;
    const std::vector<const CallEntry*> sites = sites_of(code_.routines[id], source);
    found.is_open = sites.empty();
    for (const CallEntry* site : sites) {
      const Claim* claim = claims_.find(ClaimKind::Calls, symbol(site->caller), unit_of(site->caller),
                                        site->position.line, callee_text(*site));
      if (claim) {
        add_claimed(id, *claim, found);
        // The program may have a function of its own with a kernel's name.
        if (claim->author != Author::User && !site->external) add_functions(site->targets.list(), found);
        continue;
      }
      add_functions(site->targets.list(), found);
      found.is_open |= is_open(*site);
      if (site->has_no_target) code_.routines[id].calls_without_target.push_back(site->position);
    }
    // Nothing flows into a function that no root reaches.
    found.is_open |=
        found.targets.empty() &&
        !any_of(code_.routines[id].definers,
                [&](const Definer& definer) { return bool(graph_.reachable[definer.object]); }) &&
        code_.routines[id].claims.empty();
    return found;
  }

  // A target without a body has a routine of its own, which says what is unknown about it.
  bool is_open(const CallEntry& site) const {
    return site.external && graph_.solution.has_unknown_code(graph_.solution.values_of(
                                program_.calls[program_.statements[site.statement].call].callee));
  }

  std::vector<const CallEntry*> sites_of(const Routine& routine, const CompiledCall* source) {
    std::vector<const CallEntry*> sites;
    const bool is_of_link = any_of(routine.definers, [&](const Definer& definer) {
      return files_.units[definer.unit].is_compiled_at_link_time;
    });
    // The link may run in another folder than the compiler did, and then spells the paths in another way.
    const auto is_in_file = [&](const CallEntry& entry) {
      const std::string& file = program_.text(entry.position.file);
      return is_of_link ? base_name(file) == base_name(source->file) : file == source->file;
    };
    const auto may_be_inlined = [&](ObjectId function) {
      const Object& object = program_.objects[function];
      return object.body && (is_of_link || object.has(Object::kPublic) ||
                             any_of(routine.definers, [&](const Definer& definer) {
                               return files_.units[definer.unit].name == program_.text(object.unit);
                             }));
    };
    if (source)
      for (const CallEntry* entry : by_line_[source->line])
        if (entry->position.column == source->column && is_in_file(*entry) && may_be_inlined(entry->caller))
          sites.push_back(entry);
    if (!sites.empty() && source->has(CompiledCall::kMerged))
      add_twins(
          sites,
          [&](const Object& a, const Object& b) {
            return is_of_link || a.definition != Definition::Strong || b.definition != Definition::Strong ||
                   a.unit == b.unit;
          },
          may_be_inlined);
    if (!sites.empty()) return sites;
    // Without a place, it may be any call that inlining can have brought here.
    std::vector<ObjectId> pending;
    for (const Definer& definer : routine.definers) pending.push_back(definer.object);
    for (HashSet<ObjectId> seen; !pending.empty();) {
      const ObjectId function = take_last(pending);
      if (!seen.insert(function).second) continue;
      for (const CallEntry* entry : by_caller_[function]) {
        if (entry->indirect && !entry->via) sites.push_back(entry);
        std::ranges::copy_if(entry->targets, std::back_inserter(pending), may_be_inlined);
      }
    }
    return sites;
  }

  template <class MayBeFolded, class MayBeInlined>
  void add_twins(std::vector<const CallEntry*>& sites, MayBeFolded may_be_folded,
                 MayBeInlined may_be_inlined) const {
    const auto classes = [&](const CallEntry& entry) {
      return program_.calls[program_.statements[entry.statement].call].signature.classes;
    };
    const CallEntry& first = *sites.front();
    for (const CallEntry& entry : graph_.calls) {
      const Object& caller = program_.objects[entry.caller];
      if (entry.indirect && !entry.via && classes(entry) == classes(first) && may_be_inlined(entry.caller) &&
          may_be_folded(caller, program_.objects[first.caller]))
        sites.push_back(&entry);
    }
  }

  // Identical code folding can leave a function without a symbol, although pointers still lead to its code.
  std::vector<RoutineId> routines_or_twins_of(ObjectId function) {
    std::vector<RoutineId> found = routines_of(code_, program_, function);
    if (!found.empty()) return found;
    const auto is_alike = [&](const Definer& definer) {
      return program_.objects[definer.object].signature.classes ==
             program_.objects[function].signature.classes;
    };
    for (RoutineId id : code_.routines.ids())
      if (code_.routines[id].is_folded && any_of(code_.routines[id].definers, is_alike)) found.push_back(id);
    return found;
  }

  void add_functions(const std::vector<ObjectId>& functions, Found& found) {
    for (ObjectId function : functions) {
      auto known = routines_.find(function);
      if (known == routines_.end()) known = routines_.emplace(function, routines_or_twins_of(function)).first;
      found.targets.insert(found.targets.end(), known->second.begin(), known->second.end());
    }
  }

  void add_given(const std::string& function, bool at_any_time, Found& found) {
    // Otherwise its plain calls are those of hooks, which nobody gave it.
    const Model* model = claims_.models().find(function);
    const bool wants_plain = !at_any_time || !model || has_word(*model, Word::Call);
    for (const CallEntry* entry : by_via_[function]) {
      if (entry->kind == CallKind::Plain ? !wants_plain : !at_any_time) continue;
      add_functions(entry->targets.list(), found);
      found.is_open |= is_open(*entry);
    }
  }

  void add_claimed(RoutineId id, const Claim& claim, Found& found) {
    using Kind = ClaimedTarget::Kind;
    code_.routines[id].claims.push_back(&claim);
    const auto add = [&](const std::vector<RoutineId>& more) {
      found.targets.insert(found.targets.end(), more.begin(), more.end());
    };
    for (const ClaimedTarget& target : claim.targets) {
      if (claim.author == Author::User && !target.name.empty()) require_function(claim, target.name);
      if (target.kind == Kind::Function) add(code_.by_symbol[target.name]);
      if (target.kind == Kind::Function) add(routines_printed_as(target.name));
      if (target.kind == Kind::Function && code_.imports.contains(target.name))
        add(code_.called_as(target.name));
      if (target.kind == Kind::Given) add_given(target.name, true, found);
      if (target.kind == Kind::Given) note_unseen_callbacks(id, claim, target.name);
      if (target.kind == Kind::Escaped) add(callbacks());
      if (target.kind == Kind::Constructors) add(code_.constructors);
      if (target.kind == Kind::Destructors) add(code_.destructors);
      if (target.kind != Kind::ExitHandlers) continue;
      for (const char* name : {"atexit", "__cxa_atexit", "on_exit"}) note_unseen_callbacks(id, claim, name);
      for (const CallEntry& entry : graph_.calls)
        if (entry.kind == CallKind::AtExit) add_functions(entry.targets.list(), found);
    }
  }

  // A user's claim is taken as it is.
  void note_unseen_callbacks(RoutineId id, const Claim& claim, const std::string& taker) {
    if (claim.author == Author::User) return;
    for (const std::string& giver : unseen_callbacks_.givers(taker))
      unseen_[id].push_back(fmt::format("may call what {} gives to {}", giver, demangled(taker)));
  }

  void require_function(const Claim& claim, const std::string& name) {
    if (!code_.by_symbol[name].empty() || code_.imports.contains(name) || !routines_printed_as(name).empty())
      return;
    std::vector<std::string> known;
    for (const Object& object : program_.objects)
      if (object.kind == ObjectKind::Function) known.push_back(program_.text(object.symbol));
    if (contains(known, name)) return;
    for (const Routine& routine : code_.routines) known.push_back(routine.symbols.front());
    throw Error("{}: the program has no function '{}'{}", claim.place, name, suggestion(name, known));
  }

  // The functions whose address the program has let out, apart from those that are roots for another reason.
  const std::vector<RoutineId>& callbacks() {
    if (callbacks_) return *callbacks_;
    std::vector<ObjectId> functions = graph_.escaped;
    std::erase_if(functions, [&](ObjectId id) { return !files_.address_taken.contains(id); });
    for (const CallEntry& entry : graph_.calls)
      if (entry.kind == CallKind::Thread)
        std::erase_if(functions, [&](ObjectId id) { return contains(entry.targets, id); });
    Found found;
    add_functions(functions, found);
    std::erase_if(found.targets, [&](RoutineId id) {
      return any_of(code_.vectors, [&](const VectorSlot& slot) { return slot.handler == id; }) ||
             claims_.find(ClaimKind::Task, code_.routines[id]) ||
             claims_.find(ClaimKind::Priority, code_.routines[id]);
    });
    return callbacks_.emplace(std::move(found.targets));
  }

  BuiltCode& code_;
  const CodeFiles& files_;
  const CallGraph& graph_;
  const PreparedProgram& program_;
  const ClaimIndex& claims_;
  const UnseenCallbacks unseen_callbacks_;
  HashMap<ObjectId, std::vector<const CallEntry*>> by_caller_;
  HashMap<uint64_t, std::vector<const CallEntry*>> by_line_;
  HashMap<std::string, std::vector<const CallEntry*>> by_via_;
  HashSet<std::string> unknown_;
  HashMap<RoutineId, std::vector<std::string>> unseen_;
  HashMap<ObjectId, std::vector<RoutineId>> routines_;
  std::optional<std::vector<RoutineId>> callbacks_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<RoutineId> routines_of(BuiltCode& code, const PreparedProgram& program, ObjectId function) {
  const Object& object = program.objects[function];
  const std::string& symbol = program.text(object.symbol);
  const std::vector<RoutineId> own = code.by_object[function];
  std::vector<RoutineId> found;
  std::ranges::copy_if(own, std::back_inserter(found),
                       [&](RoutineId id) { return contains(code.routines[id].symbols, symbol); });
  if (object.has(Object::kPublic) && (found.empty() || object.has(Linkage::Replaceable))) {
    const std::vector<RoutineId> named = code.called_as(symbol);
    found.insert(found.end(), named.begin(), named.end());
  }
  // Its symbol may be one that no unit could be shown to own.
  if (found.empty())
    std::ranges::copy_if(code.by_symbol[symbol], std::back_inserter(found),
                         [&](RoutineId id) { return code.routines[id].definers.empty(); });
  sort_unique(found);
  return found.empty() ? own : found;
}

std::vector<std::string> complete_built_code(BuiltCode& code, const CodeFiles& files, const CallGraph& graph,
                                             const ClaimIndex& claims) {
  return Completion(code, files, graph, claims).run();
}

}  // namespace aliasfi
