#include "output/rules/path_output.h"

#include "ask/naming/names.h"
#include "base/support/algorithm.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

std::string middleman_text(const std::string& via) {
  return via == "gcc" ? "code that GCC added" : via == "asm" ? "an asm statement" : via;
}

}  // namespace

SourcePlace parse_location(const std::string& location) {
  std::vector<std::string> parts = split(location, ':');
  if (parts.size() < 3) return {};
  const uint64_t column = parse_count(take_last(parts)).value_or(0);
  const uint64_t line = parse_count(take_last(parts)).value_or(0);
  return {join(parts, ":"), line, column};
}

std::vector<std::string> promises_of(const Analysis& analysis, bool is_whole_program) {
  const AnalysisOptions& options = analysis.options;
  std::vector<std::string> promises = {
      "library functions do what their models say; their calls of one another are not followed"};
  const std::pair<bool, const char*> kPromises[] = {
      {analysis.program.has_types,
       "the program keeps C's rules on types, apart from the common idioms (--memory=bytes does not assume "
       "it)"},
      {bool(analysis.program.unknown_memory),
       "unknown code follows no pointer in a record that it does not know (--open-records does not assume "
       "it)"},
      {options.world.closed, "no code is loaded at run time (--closed)"},
      {is_whole_program, "outside code uses only what it is seen to refer to (--whole-program)"},
      {options.world.private_sections,
       "variables in named sections are reached only by their names (--private-sections)"},
      {options.trust_fields,
       "a field holds only the functions that the program stores in it (--trust-fields)"},
      {options.strict_types, "no function is called through a pointer of another type (--strict-types)"}};
  for (const auto& [is_made, promise] : kPromises)
    if (is_made) promises.emplace_back(promise);
  for (const std::string& file : options.model_files)
    promises.push_back(fmt::format("the models of {} are true", file));
  return promises;
}

std::string notes_for(const std::vector<Stop>& path, Sources& sources) {
  std::string text;
  for (size_t i = 0; i + 1 < path.size(); ++i) {
    const Stop& stop = path[i];
    const std::string& callee = path[i + 1].title;
    const std::string what =
        path[i + 1].function == "external" && stop.location.empty()
            ? fmt::format("{} is unknown code", stop.title)
        : stop.location.empty() ? fmt::format("{} may call {}", stop.title, callee)
        : !stop.via.empty()
            ? fmt::format("{} calls {} through {}", stop.title, callee, middleman_text(stop.via))
            : fmt::format("{} calls {}{}", stop.title, callee, stop.is_indirect ? " through a pointer" : "");
    text +=
        printable(fmt::format("{}{}note: {}", stop.location, stop.location.empty() ? "" : ": ", what)) + '\n';
    const SourcePlace place = parse_location(stop.location);
    std::string line = place.line == 0 ? "" : sources.line(place.file, place.line);
    std::ranges::replace(line, '\t', ' ');
    if (!line.empty()) text += fmt::format("{:5} | {}\n", place.line, printable(line));
  }
  return text;
}

void write_steps(JsonWriter& json, const std::vector<Stop>& path) {
  json.objects(path, [&](const Stop& stop) {
    json.key("function").text(stop.function);
    if (stop.location.empty()) return;
    json.key("loc").text(stop.location);
    json.key("indirect").flag(stop.is_indirect);
    if (!stop.via.empty()) json.key("via").text(stop.via);
  });
}

std::string answer_path(const PathRequest& request, const CallGraph& graph, const Selector& selector,
                        std::vector<std::string> promises, Sources& sources, bool as_json) {
  const PreparedProgram& program = graph.program;
  const Selection from = selector.select({{request.from}});
  const PathQuestion question = selector.question(from, selector.select({{request.to}}));
  const PathGraph calls(graph, request.follows_threads);
  const PathAnswer answer = find_paths(calls, question);
  std::vector<std::vector<Stop>> paths;
  for (const Path& path : shortest_paths(calls, question, request.most))
    paths.push_back(stops_of(program, question, path));
  const bool is_unreachable = answer.reach() == Reach::Unreachable;
  for (const CallEntry* call : answer.without_targets)
    promises.push_back(fmt::format("the call at {} has no target", location_text(program, call->position)));
  // The analysis follows no pointer in a function that nothing runs.
  for (ObjectId start : question.from)
    if (program.objects[start].body && !graph.reachable[start])
      promises.push_back(fmt::format("{} never runs; if outside code calls it, name it with --entry",
                                     function_title(program, program.objects[start])));
  const bool is_reached_by_thread = is_unreachable && !request.follows_threads &&
                                    !find_paths(PathGraph(graph, true), question).paths.empty();
  const std::string_view verdict = kReachNames[static_cast<int>(answer.reach())];
  if (as_json) {
    JsonWriter json;
    json.key("verdict").text(verdict);
    write_steps(json.key("steps"), paths.empty() ? std::vector<Stop>() : paths.front());
    json.key("paths").objects(paths,
                              [&](const std::vector<Stop>& path) { write_steps(json.key("steps"), path); });
    if (is_unreachable) json.key("promises").texts(promises);
    if (is_unreachable) json.key("through_thread").flag(is_reached_by_thread);
    json.key("notices").texts(graph.solution.notices);
    return json.finish();
  }
  const char* how = is_unreachable                     ? "cannot reach"
                    : answer.reach() == Reach::Unknown ? "may reach, only through unknown code,"
                                                       : "may reach";
  std::string text = printable(fmt::format("{}: {} {} {}", verdict, request.from, how, request.to)) + '\n';
  for (size_t i = 0; i < paths.size(); ++i)
    text += (i == 0 ? "" : fmt::format("\npath {}:\n", i + 1)) + notes_for(paths[i], sources);
  if (from.empty())
    text += printable(fmt::format("note: the program has no function in '{}'", request.from)) + '\n';
  if (is_reached_by_thread)
    text += "note: a thread that it starts, or a handler that it installs, may; --threads follows those\n";
  for (const std::string& promise : is_unreachable ? promises : std::vector<std::string>())
    text += printable("note: this assumes that " + promise) + '\n';
  return text;
}

}  // namespace aliasfi
