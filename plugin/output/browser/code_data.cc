#include "output/browser/code_data.h"

#include <set>

#include "ask/naming/names.h"
#include "base/support/algorithm.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

// A pointer with more addresses is shown by its objects, without their fields.
constexpr uint32_t kMostNamedParts = 16;

// The routines that have a gap or a recursion, and all that lead to one.
Table<RoutineId, bool> unbounded_routines(const BuiltCode& code, const Depths& depths) {
  Table<RoutineId, std::vector<RoutineId>> callers(code.routines.size());
  std::vector<RoutineId> pending;
  for (RoutineId id : code.routines.ids()) {
    for (const RoutineCall& call : code.routines[id].calls) callers[call.callee].push_back(id);
    if (!code.routines[id].gaps.empty() || depths.recursion_at(id)) pending.push_back(id);
  }
  Table<RoutineId, bool> is_unbounded(code.routines.size());
  while (!pending.empty()) {
    const RoutineId id = take_last(pending);
    if (is_unbounded[id]) continue;
    is_unbounded[id] = true;
    pending.insert(pending.end(), callers[id].begin(), callers[id].end());
  }
  return is_unbounded;
}

class CodeWriter {
 public:
  CodeWriter(JsonWriter& json, const CallGraph& graph, const StackGraph& stacks, const Depths& depths)
      : json_(json),
        graph_(graph),
        program_(graph.program),
        solution_(graph.solution),
        sets_(solution_.workspace.sets),
        memory_(solution_.workspace.memory),
        stacks_(stacks),
        depths_(depths),
        is_unbounded_(unbounded_routines(stacks.code, depths)),
        names_(solution_.workspace) {
    for (const CallEntry& call : graph.calls) calls_[call.caller].push_back(&call);
  }

  CodeData run(const Sources& sources, const std::string& built) {
    CodeData data;
    std::vector<std::pair<std::string, ObjectId>> functions;
    for (ObjectId id : graph_.functions)
      functions.emplace_back(function_title(program_, program_.objects[id]), id);
    std::ranges::sort(functions);
    for (const auto& [title, id] : functions)
      numbers_.emplace(id, targets_.add({title, program_.objects[id].position}).index);
    number_objects();
    json_.key("functions").objects(functions, [&](const auto& function) { write_function(function.second); });
    json_.key("texts").texts(texts_);
    write_targets_and_sets();
    json_.key("files").objects(files_, [&](StringId file) {
      json_.key("name").text(program_.text(file));
      if (const std::string text = with_code_.contains(file) ? sources.text(program_.text(file)) : "";
          !text.empty()) {
        json_.key("text").text(text);
        data.has_source = true;
        const bool is_changed = sources.is_newer(program_.text(file), built);
        json_.key("changed").flag(is_changed);
        if (is_changed) data.changed.push_back(program_.text(file));
      }
    });
    data.numbers = std::move(numbers_);
    return data;
  }

 private:
  using TargetId = Id<struct TargetTag>;
  struct Target {
    std::string name;
    Position position;
    bool operator==(const Target&) const = default;
    size_t hash() const { return mix(Hash()(name), position.line); }
  };

  TargetId target(const std::string& name, ObjectId object) {
    const Position& at = program_.objects[object].position;
    const Target wanted{name, {at.file, at.line}};
    return memoised(target_ids_, wanted, [&] { return targets_.add(wanted); });
  }

  // Long sets are written as runs, so the objects that are often together get neighbouring numbers.
  void number_objects() {
    Set all;
    for (const Site& site : program_.sites)
      if (site.indirect && site.span && sets_.size(solution_.points_to(site.pointer)) > kMostNamedParts)
        all = sets_.unite(all, memory_.objects_in(solution_.points_to(site.pointer)));
    std::vector<ObjectId> objects = sets_.elements<ObjectId>(all);
    std::ranges::stable_sort(objects, {}, [&](ObjectId id) {
      const Object& object = program_.objects[id];
      return std::tuple(object.kind, memory_.is_pooled(id),
                        object.type ? program_.types[object.type].identity : 0);
    });
    for (ObjectId id : objects)
      if (program_.objects[id].kind != ObjectKind::Function) target(names_.object(id), id);
  }

  uint32_t set_of(const Site& site) {
    const Set pointers = solution_.points_to(site.pointer);
    const bool has_parts = sets_.size(pointers) <= kMostNamedParts;
    return number_of(
        sets_.map<AddressId>(pointers, touched_[has_parts], site.span.index, [&](AddressId pointer) {
          const ObjectId object = memory_[pointer].object;
          if (!has_parts)
            return memory_.touches(pointer, site.span)
                       ? memoised(whole_, object, [&] { return target(names_.object(object), object); })
                       : TargetId();
          const std::vector<std::string> names =
              names_.spelled(names_.of_access(sets_.single(pointer.index), site.span));
          return names.empty() ? TargetId() : target(names.front(), object);
        }));
  }

  uint32_t set_of(const CallEntry& call) {
    const Set functions = memoised(lists_, call.targets.identity(), [&] {
      std::vector<uint32_t> numbers;
      for (ObjectId id : call.targets) numbers.push_back(numbers_.at(id));
      return sets_.of(std::move(numbers));
    });
    return number_of(call.external && call.indirect
                         ? sets_.with(functions, target("external", kExternalObject).index)
                         : functions);
  }

  uint32_t number_of(Set set) { return set_numbers_(set).index; }

  void write_row(std::initializer_list<uint64_t> numbers, const std::optional<std::string>& text = {}) {
    json_.open_array();
    for (uint64_t number : numbers) json_.count(number);
    if (text) json_.text(*text);
    json_.close_array();
  }

  std::string state_of(ObjectId id) const {
    const Object& object = program_.objects[id];
    if (object.definition == Definition::None)
      return object.is_unknown_code() ? "unknown code" : "described by a model";
    if (std::ranges::binary_search(graph_.escaped, id)) return "unknown code may call it";
    return graph_.reachable[id] ? "" : "never runs";
  }

  void write_function(ObjectId id) {
    const Object& object = program_.objects[id];
    const FunctionId body = object.definition == Definition::None ? FunctionId() : object.body;
    // Fortran's `include` and C's may put a part of a body in another file.
    const auto line_of = [&](const Position& at) { return at.file == object.position.file ? at.line : 0; };
    uint32_t last = body ? std::max(object.position.line, 1U) : 0;
    for (StatementId at : body ? program_.statements_of(body) : IdRange<StatementId>())
      last = std::max(last, line_of(program_.statements[at].position));
    if (body) with_code_.insert(object.position.file);
    json_.key("last").count(last);
    json_.key("state").text(state_of(id));
    if (body && object.has(Object::kInSystemHeader)) json_.key("library").flag(true);
    write_frame(id);
    json_.key("calls").open_array();
    for (const CallEntry* call : calls_[id])
      write_row({line_of(call->position), set_of(*call)},
                call->via        ? "via " + demangled(program_.text(program_.objects[call->via].symbol))
                : call->indirect ? "indirect"
                : call->external ? "unknown code"
                                 : "");
    json_.close_array();
    json_.key("accesses").open_array();
    std::set<std::array<uint32_t, 4>> seen;
    for (SiteId site_id : body ? program_.functions[body].sites : IdRange<SiteId>()) {
      const Site& site = program_.sites[site_id];
      if (!site.indirect || (site.kind != SiteKind::Load && site.kind != SiteKind::Store)) continue;
      const std::array<uint32_t, 4> row = {line_of(site.position), set_of(site), site.kind == SiteKind::Store,
                                           text_numbers_(program_.text(site.text)).index};
      if (seen.insert(row).second) write_row({row[0], row[1], row[2], row[3]});
    }
    json_.close_array();
  }

  void write_frame(ObjectId id) {
    const auto built = stacks_.code.by_object.find(id);
    if (built == stacks_.code.by_object.end() || built->second.empty()) return;
    const RoutineId deepest =
        std::ranges::max(built->second, {}, [&](RoutineId routine) { return depths_.bytes(routine); });
    json_.key("frame").count(stacks_.code.routines[deepest].frame);
    json_.key("depth").count(depths_.bytes(deepest));
    json_.key("bounded").flag(
        !any_of(built->second, [&](RoutineId routine) { return bool(is_unbounded_[routine]); }));
  }

  void write_targets_and_sets() {
    Interner<Id<StringId>, StringId> file_numbers(files_);
    json_.key("targets").open_array();
    for (const Target& each : targets_) {
      json_.open_array();
      json_.text(each.name);
      json_.count(file_numbers(each.position.file).index);
      json_.count(each.position.line);
      json_.close_array();
    }
    json_.close_array();
    json_.key("sets").open_array();
    for (Set set : all_sets_) {
      const std::vector<TargetId> members = sets_.elements<TargetId>(set);
      json_.open_array();
      for (size_t first = 0, last = 0; first < members.size(); first = last) {
        while (last < members.size() && members[last].index - members[first].index == last - first) ++last;
        json_.count(members[first].index);
        json_.count(last - first);
      }
      json_.close_array();
    }
    json_.close_array();
  }

  JsonWriter& json_;
  const CallGraph& graph_;
  const PreparedProgram& program_;
  Solution& solution_;
  SetStore& sets_;
  Memory& memory_;
  const StackGraph& stacks_;
  const Depths& depths_;
  const Table<RoutineId, bool> is_unbounded_;
  Names names_;
  HashMap<ObjectId, std::vector<const CallEntry*>> calls_;
  FunctionNumbers numbers_;
  Table<TargetId, Target> targets_;
  HashMap<Target, TargetId> target_ids_;
  HashMap<ObjectId, TargetId> whole_;
  std::array<HashMap<uint64_t, Set>, 2> touched_;
  HashMap<const void*, Set> lists_;
  Table<Id<Set>, Set> all_sets_;
  Interner<Id<Set>, Set> set_numbers_{all_sets_};
  Table<Id<std::string>, std::string> texts_;
  Interner<Id<std::string>, std::string> text_numbers_{texts_};
  Table<Id<StringId>, StringId> files_;
  HashSet<StringId> with_code_;
};

}  // namespace

CodeData write_code_data(JsonWriter& json, const CallGraph& graph, const StackGraph& stacks,
                         const Depths& depths, const Sources& sources, const std::string& built) {
  return CodeWriter(json, graph, stacks, depths).run(sources, built);
}

}  // namespace aliasfi
