#include "output/report/text.h"

#include "ask/clients/folding.h"
#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "base/support/version.h"
#include "output/report/shared_targets.h"

namespace aliasfi {
namespace {

std::string heading(Report& report, const Section& section) {
  constexpr std::pair<std::string_view, std::string_view> kTitles[] = {
      {"globals", "Globals"},        {"values", "Procedure and label variables"},
      {"classes", "Alias classes"},  {"constants", "Constant loads"},
      {"modref", "Side effects of"}, {"details", "Details of the whole program"},
      {"function", "Function"}};
  const std::string_view title =
      std::ranges::find(kTitles, section.kind, [](const auto& entry) { return entry.first; })->second;
  if (!section.scope) return std::string(title);
  const PreparedProgram& program = report.analysis.program;
  const Object& function = program.object_of(section.scope);
  return fmt::format("{} {} ({}){}", title, function_name(program, function),
                     location_text(program, function.position, false),
                     report.analysis.solution().reachable(section.scope) ? "" : ", never called");
}

std::string titles(const PreparedProgram& program, const std::vector<ObjectId>& functions,
                   bool external = false) {
  std::vector<std::string> names;
  names.reserve(functions.size() + 1);
  for (ObjectId function : functions) names.push_back(function_title(program, program.objects[function]));
  if (external) names.emplace_back("external");
  sort_unique(names);
  return fmt::format("{{{}}}", join(names, ", "));
}

void append_line(std::string& out, const std::string& line) {
  out += printable(line);
  out += '\n';
}

void append_statistics(std::string& out, Analysis& analysis) {
  out += "\n;; Statistics\n";
  for (const Figure& figure : figures_of(analysis))
    append_line(out, fmt::format("{}: {}", figure.name, figure.value));
  for (const Phase& phase : analysis.phases)
    append_line(out, fmt::format("time of {}: {:.3f} s", phase.name, phase.seconds));
}

}  // namespace

std::string fact_start(const std::string& location, const std::string& kind, const std::string& subject) {
  return fmt::format("{}{}{:6} {:8} ", location, location.empty() ? "" : "  ", kind, subject);
}

std::vector<std::string> marks_of_call(const CallGraph& graph, const CallEntry& call) {
  std::vector<std::string> marks;
  if (call.via) marks.push_back("via " + via_title(graph, call.via));
  if (call.indirect && !call.via) marks.emplace_back("indirect");
  if (call.external && !call.indirect) marks.emplace_back("unknown code");
  if (call.has_no_target) marks.emplace_back("no target");
  if (call.recursive) marks.emplace_back("recursive");
  return marks;
}

std::string call_graph_text(const CallGraph& graph) {
  const PreparedProgram& program = graph.program;
  const SharedTargets shared(graph.calls);
  std::array<HashMap<const void*, std::string>, 2> spelled;
  const auto targets_of = [&](const CallEntry& call) {
    const bool external = call.external && call.indirect;
    if (const size_t number = shared.number(call.targets))
      return fmt::format("{{@{}{}}}", number, external ? ", external" : "");
    return memoised(spelled[external], call.targets.identity(),
                    [&] { return titles(program, call.targets.list(), external); });
  };
  std::string out;
  for (const CallEntry& call : graph.calls) {
    std::vector<std::string> marks = marks_of_call(graph, call);
    if (!graph.reachable[call.caller]) marks.emplace_back("never runs");
    const std::string location = location_text(program, call.position);
    append_line(out, fmt::format("{}{}{} calls {}{}", location, location.empty() ? "" : "  ",
                                 function_title(program, program.objects[call.caller]), targets_of(call),
                                 marks.empty() ? "" : fmt::format("  ({})", join(marks, ", "))));
  }
  if (!graph.escaped.empty()) append_line(out, "external calls " + titles(program, graph.escaped));
  for (const Targets& list : shared.lists)
    append_line(out, fmt::format("@{} = {}", shared.number(list), titles(program, list.list())));
  return out;
}

std::string dump_text(Report& report) {
  Analysis& analysis = report.analysis;
  LongSets long_sets(analysis.workspace.sets);
  std::string out =
      fmt::format(";; aliasfi {}, solver {}\n", kVersion, name_of(analysis.options.solving.solver));
  for (const std::string& notice : analysis.solution().notices) append_line(out, ";; Note: " + notice);
  for (const Section& section : report.sections) {
    out += '\n';
    append_line(out, ";; " + heading(report, section));
    for (const Fact& fact : section.facts) {
      std::string line = fact_start(location_text(analysis.program, fact.position), fact.kind, fact.subject);
      if (fact.names) {
        const auto number = long_sets.number(*fact.names);
        line += fmt::format(
            "-> {}{}", number ? fmt::format("#{}", *number) : report.names.braced(*fact.names, section.scope),
            fact.remark.empty() ? "" : "  ");
      }
      append_line(out, line + fact.remark);
    }
    for (const std::string& line : section.details) append_line(out, "  " + line);
  }
  if (report.call_graph) out += "\n;; Call graph\n" + call_graph_text(*report.call_graph);
  if (!long_sets.all().empty()) out += "\n;; Long sets\n";
  for (Set names : long_sets.all())
    out += fmt::format("#{} = {}\n", *long_sets.number(names), report.names.braced(names));
  if (report.stats) append_statistics(out, analysis);
  return out;
}

}  // namespace aliasfi
