#include "output/rules/check_output.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "output/rules/path_output.h"

namespace aliasfi {
namespace {

constexpr size_t kMostBehindOneCall = 10;

std::string counted(size_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

std::string line_at(const std::string& place, std::string_view severity, const std::string& message) {
  return printable(fmt::format("{}{}{}: {}", place, place.empty() ? "" : ": ", severity, message)) + '\n';
}

std::string size_of(const StackFigure& figure) {
  return fmt::format("{} bytes{}", figure.bytes, figure.is_bounded ? "" : " or more");
}

std::string change_text(const StackChange& change) {
  if (!change.now)
    return printable(fmt::format("stack of {}: gone; it had {}", demangled(change.before->root),
                                 size_of(*change.before))) +
           '\n';
  const StackFigure& now = *change.now;
  std::string text =
      printable(change.before ? fmt::format("stack of {}: {}, was {} ({:+})", demangled(now.root),
                                            size_of(now), size_of(*change.before),
                                            static_cast<int64_t>(now.bytes - change.before->bytes))
                              : fmt::format("stack of {}: new, {}", demangled(now.root), size_of(now))) +
      '\n';
  for (size_t i = 0; i < now.path.size(); ++i) {
    std::string was = change.before ? "  (new on the path)" : "";
    for (size_t j = 0; change.before && j < change.before->path.size(); ++j)
      if (change.before->path[j].function == now.path[i].function)
        was = change.before->frames[j] == now.frames[i] ? ""
                                                        : fmt::format("  (was {})", change.before->frames[j]);
    const Stop& stop = now.path[i];
    text += printable(fmt::format("  {:6}  {}{}{}{}", now.frames[i], stop.title,
                                  stop.location.empty() ? "" : "  ", stop.location, was)) +
            '\n';
  }
  return text;
}

std::string finding_text(const Finding& finding, Sources& sources) {
  std::string text =
      line_at(finding.location, "error", fmt::format("{} [{}]", finding.message, finding.rule)) +
      notes_for(finding.path, sources);
  constexpr size_t kMostNamed = 5;
  std::vector<std::string> others;
  for (const std::string& start : finding.starts)
    if (!finding.path.empty() && start != finding.path.front().function) others.push_back(demangled(start));
  const size_t count = others.size();
  others.resize(std::min(count, kMostNamed));
  // A stack's path begins in the kernel's trampoline, and its one start is the task that the message names.
  if (count != 0 && finding.rule != kStackRule)
    text += line_at(
        "", "note",
        fmt::format(
            "{} {}{}",
            finding.rule == kRecursionRule ? "the group also has" : "the last call is also reached from",
            join(others, ", "), count > kMostNamed ? fmt::format(" and {} more", count - kMostNamed) : ""));
  return text;
}

std::string first_pointer_call(const Finding& finding) {
  const auto stop = std::ranges::find(finding.path, true, &Stop::is_indirect);
  return stop == finding.path.end() ? "" : stop->location;
}

// The call that may stand for many findings, or an empty text. One call through a pointer with too many
// targets can lead to most of a program. A signal handler that calls into the program's ordinary code is
// mended at that call.
std::string gate_of(const Finding& finding) {
  if (finding.rule == kStackRule || finding.path.empty()) return "";
  return finding.rule == kSignalRule ? finding.path.front().location : first_pointer_call(finding);
}

std::string folded_text(const std::string& gate, const std::vector<const Finding*>& alike) {
  std::string text = line_at(
      gate, "note",
      fmt::format("{} more findings lie behind this call; --format=json lists them", alike.size() - 1));
  std::map<std::string, size_t> behind;
  for (const Finding* finding : alike) ++behind[first_pointer_call(*finding)];
  for (const auto& [call, count] : behind)
    if (!call.empty() && 2 * count > alike.size())
      text += line_at(
          call, "note",
          "most go through this pointer; if it has false targets, see 'aliasfi why' or try --strict-types");
  return text;
}

auto doubt_of(const Finding* finding) {
  return std::pair(finding->is_through_unknown_code,
                   std::ranges::count(finding->path, true, &Stop::is_indirect));
}

// Many findings behind one call are shown as the surest of them: the shortest path with the fewest pointers.
std::string findings_text(const std::vector<Finding>& findings, Sources& sources) {
  std::map<std::pair<std::string, std::string>, std::vector<const Finding*>> by_gate;
  for (const Finding& finding : findings)
    if (finding.fails()) by_gate[{finding.rule, gate_of(finding)}].push_back(&finding);
  std::string text;
  for (const Finding& finding : findings) {
    if (!finding.fails()) continue;
    const std::string gate = gate_of(finding);
    const std::vector<const Finding*>& alike = by_gate[{finding.rule, gate}];
    if (gate.empty() || alike.size() <= kMostBehindOneCall)
      text += finding_text(finding, sources) + '\n';
    else if (&finding == alike.front())
      text += finding_text(*std::ranges::min(alike, {}, doubt_of), sources) + folded_text(gate, alike) + '\n';
  }
  return text;
}

}  // namespace

std::vector<StackFigure> stack_figures_of(const StackReport& report) {
  JsonWriter json;
  report.write(json);
  return stack_figures_in(json.finish());
}

// A failure starts with the title of its root.
std::vector<Finding> stack_findings_of(const StackReport& report, const std::vector<StackFigure>& figures) {
  std::vector<Finding> findings;
  for (const std::string& failure : report.failures) {
    Finding& finding =
        findings.emplace_back(Finding{.rule = kStackRule, .message = failure, .caller = "total"});
    for (const StackFigure& figure : figures) {
      const size_t symbol = figure.root.rfind(':') + 1;
      if (!failure.starts_with(figure.root.substr(0, symbol) + demangled(figure.root.substr(symbol)) + ' '))
        continue;
      finding.caller = figure.root;
      finding.path = figure.path;
      finding.location = figure.path.empty() ? "" : figure.path.front().location;
    }
    finding.callee = finding.caller;
    finding.starts = {finding.caller};
  }
  return findings;
}

std::string check_text(const CheckResult& result, Sources& sources) {
  const RuleFindings& findings = result.findings;
  std::string text = findings_text(findings.all, sources);
  for (const AdvisoryVerdict& advisory : findings.advisories)
    text +=
        printable(fmt::format("{}: {}", advisory.id, kReachNames[static_cast<int>(advisory.reach)])) + '\n';
  for (const StackChange& change : result.changes) text += change_text(change);
  for (const Written& unneeded : findings.unneeded) text += line_at(unneeded.place, "warning", unneeded.text);
  for (const std::string& call : findings.calls_without_target)
    text += line_at(call, "note", "the rules rely on this call having no target");
  const size_t waived = std::ranges::count_if(
      findings.all, [](const Finding& finding) { return !finding.waived_because.empty(); });
  const size_t known = findings.all.size() - waived - result.failures();
  return text + fmt::format("{} checked: {}{}{}\n", counted(findings.rules.size(), "rule"),
                            counted(result.failures(), result.has_baseline ? "new finding" : "finding"),
                            waived == 0 ? "" : fmt::format(", {} waived", waived),
                            known == 0 ? "" : fmt::format(", {} in the baseline", known));
}

void write_check(JsonWriter& json, const CheckResult& result) {
  const RuleFindings& findings = result.findings;
  json.key("baseline").count(kBaselineVersion);
  json.key("passed").flag(result.failures() == 0);
  json.key("rules").texts(findings.rules);
  json.key("findings").objects(findings.all, [&](const Finding& finding) {
    json.key("rule").text(finding.rule);
    json.key("message").text(finding.message);
    json.key("loc").text(finding.location);
    json.key("verdict").text(finding.is_through_unknown_code ? "unknown" : "reachable");
    json.key("from").texts(finding.starts);
    json.key("caller").text(finding.caller);
    json.key("to").text(finding.callee);
    write_steps(json.key("steps"), finding.path);
    if (!finding.waived_because.empty()) json.key("waived").text(finding.waived_because);
    if (result.has_baseline) json.key("new").flag(!finding.is_in_baseline);
  });
  json.key("advisories").objects(findings.advisories, [&](const AdvisoryVerdict& advisory) {
    json.key("id").text(advisory.id);
    json.key("verdict").text(kReachNames[static_cast<int>(advisory.reach)]);
  });
  json.key("unneeded").objects(findings.unneeded, [&](const Written& unneeded) {
    json.key("loc").text(unneeded.place);
    json.key("message").text(unneeded.text);
  });
  if (result.stacks) result.stacks->write(json);
  json.key("stack_changes").objects(result.changes, [&](const StackChange& change) {
    json.key("root").text((change.now ? change.now : change.before)->root);
    if (change.before) json.key("before").count(change.before->bytes);
    if (change.now) json.key("bytes").count(change.now->bytes);
  });
  json.key("calls_without_target").texts(findings.calls_without_target);
  json.key("promises").texts(result.promises);
  json.key("notices").texts(result.notices);
}

std::string check_json(const CheckResult& result) {
  JsonWriter json;
  write_check(json, result);
  return json.finish();
}

}  // namespace aliasfi
