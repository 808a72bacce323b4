#include "output/browser/code_data.h"

#include <set>

#include "ask/clients/folding.h"
#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "output/report/text.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {
namespace {

using CallsByCaller = HashMap<ObjectId, std::vector<const CallEntry*>>;

CallsByCaller by_caller(const CallGraph& graph) {
  CallsByCaller calls;
  for (const CallEntry& call : graph.calls) calls[call.caller].push_back(&call);
  return calls;
}

CallGraph without_system_headers(CallGraph graph) {
  fold_system_headers(graph, {});
  return graph;
}

class CodeWriter {
 public:
  CodeWriter(JsonWriter& json, PageTables& tables, const CallGraph& graph, const StackGraph& stacks,
             const Depths& depths)
      : json_(json),
        tables_(tables),
        graph_(graph),
        folded_(without_system_headers(graph)),
        program_(graph.program),
        stacks_(stacks),
        depths_(depths),
        is_unbounded_(unbounded_routines(stacks, depths)),
        calls_(by_caller(graph)),
        folded_calls_(by_caller(folded_)) {}

  void write_function(ObjectId id) {
    const Object& object = program_.objects[id];
    const FunctionId body = object.definition == Definition::None ? FunctionId() : object.body;
    if (const std::string symbol = qualified_symbol(program_, object);
        symbol != function_title(program_, object))
      json_.key("symbol").text(symbol);
    json_.key("last").count(body ? last_line_of(object) : 0);
    if (body) tables_.quote(object.position.file);
    json_.key("marks").texts(marks_of(id));
    if (is_library(id)) json_.key("library").flag(true);
    write_frame(id);
    write_calls("calls", object, graph_, calls_[id]);
    const auto calls_library = [&](const CallEntry* call) {
      return any_of(call->targets.list(), [&](ObjectId callee) { return is_library(callee); });
    };
    if (!is_library(id) && any_of(calls_[id], calls_library))
      write_calls("folded", object, folded_, folded_calls_[id]);
    write_accesses(object, body ? program_.functions[body].sites : IdRange<SiteId>());
  }

 private:
  bool is_library(ObjectId id) const {
    const Object& object = program_.objects[id];
    return object.has(Object::kInSystemHeader) && object.definition != Definition::None;
  }

  // Fortran's `include` and C's may put a part of a body in another file.
  uint32_t last_line_of(const Object& function) const {
    uint32_t last = std::max(function.position.line, 1U);
    for (StatementId id : program_.statements_of(function.body))
      if (const Position& at = program_.statements[id].position; at.file == function.position.file)
        last = std::max(last, at.line);
    return last;
  }

  std::vector<std::string> marks_of(ObjectId id) const {
    const Object& object = program_.objects[id];
    const bool is_defined = object.definition != Definition::None;
    std::vector<std::string> marks;
    if (object.is_unknown_code())
      marks.emplace_back("unknown code");
    else if (!is_defined)
      marks.emplace_back("described by a model");
    if (std::ranges::binary_search(graph_.escaped, id)) marks.emplace_back("unknown code may call it");
    if (is_defined && !graph_.reachable[id]) marks.emplace_back("never runs");
    return marks;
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

  void write_row(const Object& function, const Position& at, std::initializer_list<uint32_t> numbers) {
    json_.open_array();
    tables_.write_place(json_, at, function.position.file);
    for (uint32_t number : numbers) json_.count(number);
    json_.close_array();
  }

  // A call is [place, set, marks].
  void write_calls(std::string_view key, const Object& caller, const CallGraph& graph,
                   const std::vector<const CallEntry*>& calls) {
    json_.key(key).open_array();
    for (const CallEntry* call : calls)
      write_row(caller, call->position,
                {tables_.set_called_by(*call), tables_.text(join(marks_of_call(graph, *call), ", "))});
    json_.close_array();
  }

  // An access is [place, set, whether it stores, expression].
  void write_accesses(const Object& function, IdRange<SiteId> sites) {
    json_.key("accesses").open_array();
    std::set<std::array<uint32_t, 5>> seen;
    for (SiteId id : sites) {
      const Site& site = program_.sites[id];
      if (!site.indirect || (site.kind != SiteKind::Load && site.kind != SiteKind::Store)) continue;
      const uint32_t set = tables_.set_touched_by(site);
      const uint32_t stores = site.kind == SiteKind::Store;
      const uint32_t text = tables_.text(program_.text(site.text));
      if (seen.insert({site.position.file.index, site.position.line, set, stores, text}).second)
        write_row(function, site.position, {set, stores, text});
    }
    json_.close_array();
  }

  JsonWriter& json_;
  PageTables& tables_;
  const CallGraph& graph_;
  const CallGraph folded_;
  const PreparedProgram& program_;
  const StackGraph& stacks_;
  const Depths& depths_;
  const Table<RoutineId, bool> is_unbounded_;
  CallsByCaller calls_;
  CallsByCaller folded_calls_;
};

}  // namespace

void write_code_data(JsonWriter& json, PageTables& tables, const CallGraph& graph, const StackGraph& stacks,
                     const Depths& depths) {
  CodeWriter writer(json, tables, graph, stacks, depths);
  json.key("functions").objects(tables.functions(), [&](ObjectId id) { writer.write_function(id); });
}

}  // namespace aliasfi
