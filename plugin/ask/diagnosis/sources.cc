#include "ask/diagnosis/sources.h"

#include "ask/diagnosis/remedies.h"
#include "ask/naming/names.h"
#include "ask/query/external_flow.h"
#include "program/ir/contexts.h"

namespace aliasfi {
namespace {

// It follows from the others, so it counts only where it is alone.
constexpr char kLibraryState[] = "the C library's memory";

class SourceFinder {
 public:
  explicit SourceFinder(Analysis& analysis)
      : program_(analysis.program),
        world_(analysis.options.world),
        placement_(analysis.workspace.placement),
        sets_(analysis.workspace.sets),
        solution_(analysis.solution().by_context()),
        flow_(solution_),
        remedies_(program_, analysis.options),
        models_(analysis.models),
        closed_models_(load_models({}, {.closed = true})),
        referred_to_(world_.referred_to.begin(), world_.referred_to.end()) {
    if (world_.exported) exported_.insert(world_.exported->begin(), world_.exported->end());
  }

  std::vector<Cause> run() {
    std::vector<uint32_t> labels;
    for (const ExternalFlow::Origin& origin : flow_.origins()) labels.push_back(add(cause_of(origin)));
    count(flow_.spread(labels));
    blame_unknown_functions_for_library();
    std::erase_if(causes_, [](const Cause& cause) { return cause.calls + cause.dereferences == 0; });
    for (Cause& cause : causes_) sort_unique(cause.subjects);
    return std::move(causes_);
  }

 private:
  uint32_t add(Cause cause) {
    const Remedy& remedy = cause.remedy;
    const std::string key = remedy.can_be_tried() ? remedy.option + remedy.model : cause.kind;
    const auto [place, is_new] = places_.emplace(key, causes_.size());
    if (is_new) {
      causes_.push_back(std::move(cause));
    } else if (Cause& known = causes_[place->second]; known.subjects.back() != cause.subjects.front()) {
      known.subjects.push_back(cause.subjects.front());
      known.position = {};
    }
    return place->second;
  }

  // Even one that is given no pointer may use the C library, and so opens its memory.
  void blame_unknown_functions_for_library() {
    const auto place = places_.find(kLibraryState);
    if (place == places_.end() || !causes_[place->second].is_consequence) return;
    const Cause library = causes_[place->second];
    for (ObjectId id : program_.objects.ids()) {
      if (!program_.objects[id].is_unknown_code() || program_.objects[id].alias_of) continue;
      Cause& cause = causes_[add(of_callee(id, {}))];
      if (cause.calls + cause.dereferences == 0)
        std::tie(cause.calls, cause.dereferences) = std::tie(library.calls, library.dereferences);
    }
  }

  std::string title(ObjectId id) const {
    const Object& object = program_.objects[source_of(program_.objects, id)];
    return object.kind == ObjectKind::Function ? function_title(program_, object)
                                               : program_.text(object.name);
  }

  Cause cause_of(const ExternalFlow::Origin& origin) {
    const FunctionId function = placement_.function(origin.statement);
    const Position position = program_.statements[origin.statement].position;
    if (origin.callee) return of_callee(origin.callee, origin.statement);
    if (function == kStartup) return of_start(origin.statement);
    const ObjectId owner = program_.functions[source_of(program_.functions, function)].object;
    if (program_.objects[owner].has(Role::Hardware)) return of_device();
    if (program_.objects[owner].definition == Definition::None) return of_callee(owner, {});
    if (const CallId call = program_.statements[origin.statement].call; call && program_.calls[call].via)
      return {"calls that the source does not show",
              {title(program_.calls[call].via)},
              position,
              Remedies::for_entries()};
    // A model's statements follow its call, and an asm's end in a Sync.
    const IdRange<StatementId> block = program_.blocks[placement_.block(origin.statement)].statements;
    const auto is_here = [&](uint32_t i) {
      return block.contains(StatementId(i)) && program_.statements[StatementId(i)].position == position;
    };
    uint32_t first = origin.statement.index;
    while (is_here(first - 1)) --first;
    bool has_sync = false;
    for (uint32_t i = first; is_here(i); ++i) {
      const Statement& statement = program_.statements[StatementId(i)];
      has_sync |= statement.op == Op::Sync;
      const ObjectId callee =
          statement.call ? program_.constant_object(program_.calls[statement.call].callee) : ObjectId();
      if (callee && i <= origin.statement.index &&
          (program_.calls[statement.call].kind == CallKind::Modelled ||
           program_.objects[callee].has(Role::Modelled)))
        return of_callee(callee, StatementId(i));
    }
    if (has_sync) return {"asm", {title(owner)}, position, remedies_.for_asm_in(owner)};
    return {"an address from nowhere", {title(owner)}, position, remedies_.for_fixed_addresses()};
  }

  Cause of_device() const {
    return {"code in a device or a mapping", {"outside memory"}, {}, Remedies::for_outside_code()};
  }

  Cause of_library(ObjectId id) const {
    return {.kind = kLibraryState,
            .subjects = {title(id)},
            .remedy = remedies_.for_library_state(),
            .is_consequence = program_.has_types};
  }

  Cause of_callee(ObjectId id, StatementId call) {
    const Object& callee = program_.objects[id];
    if (callee.kind != ObjectKind::Function) return of_device();
    const std::string& symbol = program_.text(callee.symbol);
    const Position position = call ? program_.statements[call].position : Position();
    if (!world_.closed && symbol.starts_with("dl") && closed_models_.find(symbol))
      return {"code loaded at run time", {symbol}, position, Remedies::closed()};
    if (const Model* model = models_.find(symbol); model && callee.has(Role::Modelled) &&
                                                   !has_word(*model, Word::Escape) &&
                                                   !has_word(*model, Word::External))
      return of_library(id);
    const Remedy remedy = memoised(by_callee_, id, [&] { return remedies_.for_function(id); });
    return {
        callee.has(Role::Modelled) ? "library function" : "unknown function", {title(id)}, position, remedy};
  }

  Cause of_start(StatementId id) {
    const Statement& statement = program_.statements[id];
    ObjectId named =
        program_.constant_object(statement.op == Op::Store ? statement.pointer : statement.value);
    if (statement.value.reg() && id.index != 0)
      named = program_.constant_object(program_.statements[StatementId(id.index - 1)].pointer);
    if (!named || named == kExternalObject || statement.op != Op::Escape)
      return {"an address from nowhere",
              {named && named != kExternalObject ? title(named) : "the start of the program"},
              statement.position,
              remedies_.for_fixed_addresses()};
    const Object& object = program_.objects[named];
    const std::string& symbol = program_.text(object.symbol);
    const auto cause = [&](const char* kind, Remedy remedy) {
      return Cause{kind, {title(named)}, object.position, std::move(remedy)};
    };
    if (symbol.starts_with("library@") ||
        (object.definition == Definition::None && models_.find("variable." + symbol)))
      return of_library(named);
    if (object.definition == Definition::None)
      return cause("undefined variable", Remedies::for_variable(program_, named));
    if (!world_.closed && exported_.contains(symbol))
      return cause("code loaded at run time", Remedies::closed());
    if (world_.access == World::Access::Public && object.has(Object::kPublic))
      return cause("public symbols", Remedies::whole_program());
    if (referred_to_.contains(symbol))
      return object.kind == ObjectKind::Global
                 ? cause("variables that code without the plugin refers to", Remedies::whole_program())
                 : cause("functions that code without the plugin calls", Remedies::rebuild());
    if (object.kind == ObjectKind::Global && object.section != kEmptyString && statement.value.constant() &&
        !world_.private_sections)
      return cause("variables in named sections", Remedies::private_sections());
    return cause("entry points", Remedies::for_entries());
  }

  void count(const Table<ExternalFlow::FactId, Set>& reaching) {
    const auto sources = [&](Operand value) {
      Set all;
      for (RegisterId copy :
           value.reg() ? with_copies(program_.registers, value.reg()) : std::vector<RegisterId>())
        if (const ExternalFlow::FactId fact = flow_.holds_external(copy))
          all = sets_.unite(all, reaching[fact]);
      return all;
    };
    std::map<Set, std::array<uint64_t, 2>> sites;
    for (FunctionId function : program_.source_functions()) {
      for (SiteId id : program_.functions[function].sites) {
        const Site& site = program_.sites[id];
        const CallId call = program_.statements[site.statement].call;
        if (site.indirect && site.kind == SiteKind::Call && call)
          ++sites[sources(program_.calls[call].callee)][0];
        if (site.indirect && (site.kind == SiteKind::Load || site.kind == SiteKind::Store))
          ++sites[sources(site.pointer)][1];
      }
    }
    for (const auto& [set, counts] : sites) {
      const auto library = places_.find(kLibraryState);
      const Set own = library == places_.end() || sets_.size(set) == 1
                          ? set
                          : sets_.subtract(set, sets_.single(library->second));
      for (const Id<Cause> id : sets_.elements<Id<Cause>>(own)) {
        Cause& cause = causes_[id.index];
        cause.calls += counts[0];
        cause.dereferences += counts[1];
        cause.calls_alone += sets_.size(own) == 1 ? counts[0] : 0;
        cause.dereferences_alone += sets_.size(own) == 1 ? counts[1] : 0;
      }
    }
  }

  const PreparedProgram& program_;
  const World& world_;
  const Placement& placement_;
  SetStore& sets_;
  Solution& solution_;
  ExternalFlow flow_;
  Remedies remedies_;
  const ModelTable& models_;
  ModelTable closed_models_;
  HashSet<std::string> referred_to_;
  HashSet<std::string> exported_;
  HashMap<ObjectId, Remedy> by_callee_;
  HashMap<std::string, size_t> places_;
  std::vector<Cause> causes_;
};

}  // namespace

std::vector<Cause> find_sources_of_external(Analysis& analysis) { return SourceFinder(analysis).run(); }

}  // namespace aliasfi
