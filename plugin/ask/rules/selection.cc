#include "ask/rules/selection.h"

#include <fnmatch.h>

#include "ask/naming/names.h"
#include "ask/rules/foreign_code.h"
#include "ask/rules/groups.h"
#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "program/ir/symbols.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {
namespace {

constexpr std::pair<std::string_view, RootKind> kActivityGroups[] = {
    {"@interrupts", RootKind::Interrupt}, {"@signal_handlers", RootKind::Signal}, {"@tasks", RootKind::Task}};
constexpr std::string_view kFilePrefix = "file:";
constexpr std::string_view kSectionPrefix = "section:";

// A path may be written from any of its folders on.
std::vector<std::string> tails_of(const std::string& path) {
  std::vector<std::string> tails = {path};
  for (size_t slash = path.find('/'); slash != std::string::npos; slash = path.find('/', slash + 1))
    tails.push_back(path.substr(slash + 1));
  return tails;
}

bool may_be_replaced(const Object& function) {
  return function.definition == Definition::Weak && function.has(Linkage::Replaceable);
}

// The first of the symbols that the library's own code reaches from these routines, or an empty text.
std::string first_reached(const BuiltCode& code, std::vector<RoutineId> routines,
                          const HashSet<std::string>& symbols) {
  HashSet<RoutineId> seen;
  for (size_t i = 0; i < routines.size(); ++i) {
    if (!routines[i] || !seen.insert(routines[i]).second) continue;
    const Routine& routine = code.routines[routines[i]];
    for (const std::string& symbol : routine.symbols)
      if (symbols.contains(symbol)) return symbol;
    if (!routine.definers.empty()) continue;
    for (const RoutineCall& call : routine.calls) routines.push_back(call.callee);
  }
  return "";
}

}  // namespace

std::vector<ObjectId> Selection::listed() const {
  std::vector<ObjectId> all(functions.begin(), functions.end());
  sort_unique(all);
  return all;
}

Selector::Selector(const CallGraph& graph, const ModelTable& models, const CodeFiles& files,
                   const StackGraph* stacks)
    : graph_(graph),
      program_(graph.program),
      models_(models),
      files_(files),
      activities_(find_activities(graph, stacks)),
      stacks_(stacks),
      firmware_(stacks && graph.program.bare_metal ? &stacks->code : nullptr) {}

Selection Selector::select(const std::vector<Written>& ends) const {
  Selection selection;
  for (const Written& end : ends) {
    try {
      if (end.text != "@blocking") add(end, selection);
    } catch (const Error& error) {
      throw Error("{}{}{}", end.place, end.place.empty() ? "" : ": ", error.what());
    }
  }
  if (any_of(ends, [](const Written& end) { return end.text == "@blocking"; }))
    add_group("@blocking", selection);
  for (ObjectId id : selection.functions)
    if (may_be_replaced(program_.objects[id]))
      add_foreign_definitions(program_.text(program_.objects[id].symbol), selection);
  selection.has_library_function |= any_of(selection.functions, [&](ObjectId id) {
    return program_.objects[id].definition <= Definition::InlineOnly;
  });
  return selection;
}

void Selector::add(const Written& end, Selection& selection) const {
  const std::string& text = end.text;
  if (text.starts_with('@')) return add_group(text, selection);
  if (text.starts_with(kFilePrefix))
    return add_matches("file with a function", text.substr(kFilePrefix.size()), selection, [&](ObjectId id) {
      const Object& function = program_.objects[id];
      return function.definition == Definition::None ? std::vector<std::string>()
                                                     : tails_of(program_.text(function.position.file));
    });
  if (text.starts_with(kSectionPrefix))
    return add_matches("section with a function", text.substr(kSectionPrefix.size()), selection,
                       [&](ObjectId id) { return sections_of(id); });
  // The parameters of a C++ function may have a star.
  if (text.find_first_of("*?") != std::string::npos && text.find('(') == std::string::npos)
    return add_matches("function", text, selection, [&](ObjectId id) {
      const Object& function = program_.objects[id];
      return std::vector{program_.text(function.name), program_.text(function.symbol),
                         qualified_symbol(program_, function)};
    });
  // A weak alias resolves to its own function below, although foreign code may have taken its place.
  if (firmware_ || any_of(program_.objects, [&](const Object& object) {
        return may_be_replaced(object) && program_.text(object.symbol) == text;
      }))
    add_foreign_definitions(text, selection);
  // A rule is about every function of the name, where a question would ask which one is meant.
  bool is_found = false;
  for (ObjectId id : graph_.functions) {
    if (program_.text(program_.objects[id].name) != text) continue;
    selection.functions.insert(id);
    is_found = true;
  }
  // A rule may forbid a library's function that the program does not use yet.
  const bool is_librarys =
      models_.find(text) != nullptr || (firmware_ && firmware_->by_symbol.contains(text));
  // Inside newlib, malloc goes by the name _malloc_r, and so on.
  selection.symbols.insert({text, fmt::format("_{}_r", text)});
  selection.has_library_function |= is_librarys && !is_found;
  if (is_found || (is_librarys && !any_of(program_.objects, [&](const Object& object) {
                     return program_.text(object.symbol) == text;
                   })))
    return;
  for (ObjectId id : find_functions(program_, text)) selection.functions.insert(symbol_of(program_, id));
}

void Selector::add_foreign_definitions(const std::string& symbol, Selection& selection) const {
  if (!firmware_) {
    selection.foreign.try_emplace(symbol);
  } else if (const auto found = firmware_->by_symbol.find(symbol); found != firmware_->by_symbol.end()) {
    for (RoutineId id : found->second)
      if (firmware_->routines[id].definers.empty()) selection.foreign[symbol].push_back(id);
  }
}

void Selector::add_foreign_roots(RootKind kind, Selection& selection) const {
  if (!firmware_) return;
  for (const Root& root : stacks_->roots)
    if (const Routine& routine = firmware_->routines[root.routine];
        root.kind == kind && routine.definers.empty())
      selection.foreign[routine.symbols.front()].push_back(root.routine);
}

void Selector::add_matches(std::string_view kind, const std::string& pattern, Selection& selection,
                           const std::function<std::vector<std::string>(ObjectId)>& names_of) const {
  std::vector<std::string> known;
  bool is_found = false;
  for (ObjectId id : graph_.functions) {
    for (std::string& name : names_of(id)) {
      if (fnmatch(pattern.c_str(), name.c_str(), FNM_NOESCAPE) == 0 || name == pattern) {
        selection.functions.insert(id);
        is_found = true;
      }
      if (!is_found) known.push_back(std::move(name));
    }
  }
  if (!is_found) throw Error("no {} matches '{}'{}", kind, pattern, suggestion(pattern, std::move(known)));
}

// That of its attribute, and that in the linked file. A function that was inlined everywhere has none.
std::vector<std::string> Selector::sections_of(ObjectId id) const {
  if (linked_sections_.empty())
    for (const CodeFile& file : files_.files)
      for (const ElfSymbol& symbol : file.elf.symbols)
        if (symbol.function && symbol.section)
          linked_sections_[symbol.name.substr(0, symbol.name.find('.'))].push_back(
              file.elf.sections[symbol.section].name);
  const Object& function = program_.objects[id];
  std::vector<std::string> sections = linked_sections_[program_.text(function.symbol)];
  if (function.section != kEmptyString) sections.push_back(program_.text(function.section));
  return sections;
}

void Selector::add_group(const std::string& group, Selection& selection) const {
  std::vector<std::string> known = {"@blocking", "@allocating", "@not_signal_safe"};
  const bool is_of_libraries = contains(known, group);
  for (const auto& [name, kind] : kActivityGroups) {
    known.emplace_back(name);
    if (name != group) continue;
    for (const Activity& activity : activities_)
      if (activity.kind == kind) selection.functions.insert(activity.function);
    add_foreign_roots(kind, selection);
  }
  if (!contains(known, group))
    throw Error("there is no group '{}'; the groups are {}", group, join(known, ", "));
  if (!is_of_libraries) return;
  selection.has_library_function = true;
  if (group != "@blocking") selection.groups.push_back(ClaimKind::Allocates);
  if (group != "@allocating") selection.groups.push_back(ClaimKind::Blocks);
  if (group == "@allocating") selection.symbols.insert({"malloc", "_malloc_r", "free", "_free_r"});
  for (ObjectId id : graph_.functions) {
    const Object& function = program_.objects[id];
    const bool is_member = group == "@blocking" ? may_block(program_, models_, function, nullptr)
                           : group == "@allocating"
                               ? allocates(program_, models_, function)
                               : is_unsafe_in_signal_handler(program_, models_, function);
    if (is_member && selection.functions.insert(id).second && group == "@blocking")
      selection.only_if_blocking.insert(id);
  }
  // A call of a function that the link has replaced goes to its wrapper, under whatever name that is defined.
  for (ObjectId id : program_.objects.ids()) {
    const Object& alias = program_.objects[id];
    if (alias.kind == ObjectKind::Function && is_alias(alias) &&
        (group == "@blocking" ? may_block(program_, models_, alias, nullptr)
                              : allocates(program_, models_, alias)))
      selection.functions.insert(definition_of(program_, id));
  }
}

HashSet<ObjectId> Selector::safe_in_interrupts() const {
  HashSet<ObjectId> safe;
  if (any_of(models_.claims(), [](const Claim& claim) { return claim.kind == ClaimKind::InterruptSafe; }))
    for (ObjectId id : graph_.functions)
      if (is_safe_in_interrupt(program_, models_, program_.objects[id])) safe.insert(id);
  return safe;
}

HashMap<ObjectId, std::string> Selector::library_functions_leading_to(const Selection& to) const {
  HashMap<ObjectId, std::string> leading;
  if (!firmware_) return leading;
  for (ObjectId id : graph_.functions) {
    const Object& function = program_.objects[id];
    const auto routines = firmware_->by_symbol.find(program_.text(function.symbol));
    if (function.definition != Definition::None || to.functions.contains(id) ||
        routines == firmware_->by_symbol.end())
      continue;
    if (std::string symbol = first_reached(*firmware_, routines->second, to.symbols); !symbol.empty())
      leading.emplace(id, std::move(symbol));
  }
  return leading;
}

void Selector::add_foreign_starts(const Selection& from, const Selection& to, PathQuestion& question) const {
  if (from.foreign.empty()) return;
  HashSet<std::string> ends = to.symbols;
  for (ObjectId id : to.functions) ends.insert(program_.text(program_.objects[id].symbol));
  for (const auto& [symbol, routines] : from.foreign) {
    const std::string& start = symbol;
    const ForeignReach reach = routines.empty() ? ForeignReach{.runs_unknown_code = true}
                                                : follow_foreign_code(*firmware_, routines);
    const auto add_start = [&](ObjectId id) {
      if (!contains(question.from, id) && question.called_by.try_emplace(id, start).second)
        question.from.push_back(id);
    };
    const auto end = std::ranges::find_if(reach.symbols, [&](const std::string& reached) {
      return reached != start && (ends.contains(reached) || any_of(to.groups, [&](ClaimKind group) {
                                    return is_claimed(models_, group, reached);
                                  }));
    });
    if (end != reach.symbols.end())
      question.foreign_paths.push_back({kExternalObject, {}, start, *end});
    else if (reach.runs_unknown_code && to.has_library_function)
      question.foreign_paths.push_back({kExternalObject, {}, start});
    if (reach.runs_unknown_code) add_start(kExternalObject);
    for (ObjectId definer : reach.functions) {
      const ObjectId callee = symbol_of(program_, definition_of(program_, definer));
      if (to.functions.contains(callee))
        question.foreign_paths.push_back(
            {kExternalObject, {}, start, qualified_symbol(program_, program_.objects[callee])});
      else
        add_start(callee);
    }
  }
}

PathQuestion Selector::question(const Selection& from, const Selection& to) const {
  const HashMap<ObjectId, std::string> leading = library_functions_leading_to(to);
  PathQuestion question{.from = from.listed(),
                        .is_end =
                            [this, to, leading](const Hop& hop) {
                              if (leading.contains(hop.callee)) return true;
                              return to.functions.contains(hop.callee) &&
                                     (!to.only_if_blocking.contains(hop.callee) ||
                                      may_block(program_, models_, program_.objects[hop.callee], hop.call));
                            },
                        .ends_in_library = to.has_library_function,
                        .leads_to = leading};
  add_foreign_starts(from, to, question);
  return question;
}

Selection Selector::entries() const {
  Selection all{.functions = {graph_.roots.begin(), graph_.roots.end()}};
  for (const Activity& activity : activities_) all.functions.insert(activity.function);
  if (!graph_.escaped.empty()) all.functions.insert(kExternalObject);
  for (RootKind kind : {RootKind::Reset, RootKind::Task, RootKind::Interrupt}) add_foreign_roots(kind, all);
  return all;
}

}  // namespace aliasfi
