#include "output/report/json.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "output/report/shared_targets.h"

namespace aliasfi {
namespace {

std::vector<std::string> symbols(const PreparedProgram& program, const std::vector<ObjectId>& functions) {
  std::vector<std::string> all;
  all.reserve(functions.size());
  for (ObjectId function : functions) all.push_back(qualified_symbol(program, program.objects[function]));
  sort_unique(all);
  return all;
}

void write_function(JsonWriter& json, const PreparedProgram& program, const Object& function,
                    bool reachable) {
  json.key("symbol").text(qualified_symbol(program, function));
  json.key("name").text(function_name(program, function));
  json.key("loc").text(location_text(program, function.position));
  json.key("reachable").flag(reachable);
}

void write_facts(JsonWriter& json, Report& report, const Section& section, LongSets& long_sets) {
  json.objects(section.facts, [&](const Fact& fact) {
    json.key("kind").text(fact.kind);
    json.key("loc").text(location_text(report.analysis.program, fact.position));
    json.key("subject").text(fact.subject);
    if (!fact.remark.empty()) json.key("remark").text(fact.remark);
    if (!fact.names) return;
    if (const auto number = long_sets.number(*fact.names))
      json.key("set").count(*number);
    else
      json.key("targets").texts(report.names.spelled(*fact.names, section.scope));
  });
}

}  // namespace

void write_calls(JsonWriter& json, const PreparedProgram& program, const std::vector<CallEntry>& calls) {
  const SharedTargets shared(calls);
  json.key("calls").objects(calls, [&](const CallEntry& call) {
    json.key("caller").text(qualified_symbol(program, program.objects[call.caller]));
    json.key("loc").text(location_text(program, call.position));
    json.key("indirect").flag(call.indirect);
    if (const size_t number = shared.number(call.targets))
      json.key("target_list").count(number);
    else
      json.key("targets").texts(symbols(program, call.targets.list()));
    json.key("external").flag(call.external);
    if (call.has_no_target) json.key("no_target").flag(true);
    if (call.recursive) json.key("recursive").flag(true);
    if (call.via) json.key("via").text(program.text(program.objects[call.via].symbol));
  });
  if (shared.lists.empty()) return;
  json.key("target_lists").object([&] {
    for (const Targets& list : shared.lists)
      json.key(std::to_string(shared.number(list))).texts(symbols(program, list.list()));
  });
}

void write_call_graph(JsonWriter& json, const CallGraph& graph) {
  const PreparedProgram& program = graph.program;
  write_calls(json, program, graph.calls);
  std::vector<ObjectId> defined;
  std::vector<ObjectId> unknown;
  for (ObjectId id : graph.functions) {
    if (program.objects[id].is_unknown_code()) unknown.push_back(id);
    if (program.objects[id].definition != Definition::None) defined.push_back(id);
  }
  std::ranges::stable_sort(defined, [&](ObjectId a, ObjectId b) {
    return precedes(program, program.objects[a].position, program.objects[b].position);
  });
  json.key("functions").objects(defined, [&](ObjectId id) {
    write_function(json, program, program.objects[id], graph.reachable[id]);
  });
  json.key("roots").texts(symbols(program, graph.roots));
  json.key("escaped").texts(symbols(program, graph.escaped));
  json.key("unknown").texts(symbols(program, unknown));
}

std::string dump_json(Report& report) {
  Analysis& analysis = report.analysis;
  LongSets long_sets(analysis.workspace.sets);
  JsonWriter json;
  json.key("solver").text(name_of(analysis.options.solving.solver));
  json.key("notices").texts(analysis.solution().notices);
  json.key("sections").objects(report.sections, [&](const Section& section) {
    json.key("section").text(section.kind);
    if (section.scope)
      write_function(json, analysis.program, analysis.program.object_of(section.scope),
                     analysis.solution().reachable(section.scope));
    write_facts(json.key("facts"), report, section, long_sets);
    if (!section.details.empty()) json.key("details").texts(section.details);
  });
  json.key("sets").object([&] {
    for (Set names : long_sets.all())
      json.key(std::to_string(*long_sets.number(names))).texts(report.names.spelled(names));
  });
  if (report.call_graph) write_call_graph(json, *report.call_graph);
  if (report.stats) {
    json.key("stats").object([&] {
      for (const Figure& figure : figures_of(analysis)) json.key(figure.name).count(figure.value);
    });
    json.key("seconds").object([&] {
      for (const Phase& phase : analysis.phases) json.key(phase.name).number(phase.seconds);
    });
  }
  return json.finish();
}

}  // namespace aliasfi
