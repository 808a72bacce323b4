#include "cli/rule_commands.h"

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "output/rules/lists.h"

namespace aliasfi {
namespace {

// Only the built code shows the interrupts of firmware, and the tasks that a model or a claim names.
bool has_built_roots(const Request& request, const Program& program) {
  return program.bare_metal || !request.analysis.model_files.empty();
}

bool judges_stacks(const Rules& rules) { return rules.has_defaults || rules.checks_stacks; }

}  // namespace

std::vector<StackLimit> limits_of(const Request& request, StackGraph& graph) {
  std::vector<StackLimit> limits = request.limits;
  for (const auto& [limit, place] : request.project_limits) {
    if (std::ranges::count(request.limits, limit.root, &StackLimit::root) != 0) continue;
    try {
      if (limit.root != "total") graph.find(limit.root);
    } catch (const Error& error) {
      throw Error("{}: {}", place, error.what());
    }
    limits.push_back(limit);
  }
  return limits;
}

Sharing sharing_of(const Request& request, const CallGraph& graph, const StackGraph* stacks) {
  return find_sharing(graph,
                      find_activities(graph, has_built_roots(request, graph.program) ? stacks : nullptr));
}

Selector selector_of(const Analysis& analysis, const CallGraph& graph, const CodeFiles& files,
                     const StackGraph* stacks) {
  return {graph, analysis.models, files, stacks};
}

CheckResult check_of(const Request& request, Analysis& analysis, const CallGraph& graph,
                     const Selector& selector, const StackReport* report) {
  CheckResult result{.stacks = report,
                     .has_baseline = !request.baseline.empty(),
                     .promises = promises_of(analysis, request.openness == Openness::Closed),
                     .notices = analysis.solution().notices};
  const std::vector<StackFigure> figures = report ? stack_figures_of(*report) : std::vector<StackFigure>();
  std::vector<Finding> of_stacks;
  if (report && judges_stacks(request.rules)) of_stacks = stack_findings_of(*report, figures);
  result.findings = check_rules(request.rules, graph, selector, std::move(of_stacks));
  if (result.has_baseline) {
    const Baseline baseline = read_baseline(request.baseline);
    mark_known_findings(baseline, figures, result.findings);
    result.changes = changes_of(baseline.stacks, figures);
  }
  return result;
}

RuleCommands::RuleCommands(const Request& request, Analysis& analysis, const CodeFiles& files,
                           const std::function<BuiltCode()>& built, Sources sources)
    : request_(request),
      analysis_(analysis),
      files_(files),
      sources_(std::move(sources)),
      graph_(analysis.solution()) {
  if (built) stacks_.emplace(built(), files, graph_, analysis.models);
}

bool RuleCommands::has(const std::string& command) {
  return contains(std::array{"path", "check", "shared", "unused"}, command);
}

bool RuleCommands::needs_built_code(const Request& request, const Program& program) {
  if (request.command == "unused") return false;
  // A model may give a task's stack a size. A baseline is made from JSON, and compares the stacks.
  return has_built_roots(request, program) ||
         (request.command == "check" &&
          (request.rules.checks_stacks || request.format == "json" || !request.baseline.empty()));
}

std::string RuleCommands::run() {
  const PreparedProgram& program = analysis_.program;
  const bool as_json = request_.format == "json";
  if (request_.command == "unused") {
    const std::vector<UnusedFunction> unused = find_unused(graph_, files_);
    return as_json ? unused_json(program, unused) : unused_text(program, unused);
  }
  const StackGraph* stacks = stacks_ ? &*stacks_ : nullptr;
  if (request_.command == "shared") {
    const Sharing sharing = sharing_of(request_, graph_, stacks);
    return as_json ? sharing_json(program, sharing) : sharing_text(program, sharing);
  }
  const Selector selector = selector_of(analysis_, graph_, files_, stacks);
  if (request_.command == "check") return check(selector);
  return answer_path(request_.path, graph_, selector,
                     promises_of(analysis_, request_.openness == Openness::Closed), sources_, as_json);
}

std::string RuleCommands::check(const Selector& selector) {
  const Rules& rules = request_.rules;
  std::optional<StackReport> report;
  if (stacks_ && (!stacks_->roots.empty() || rules.checks_stacks)) {
    report.emplace(*stacks_, std::vector<std::string>(), limits_of(request_, *stacks_));
    if (judges_stacks(rules)) warnings = report->warnings;
  }
  const CheckResult result = check_of(request_, analysis_, graph_, selector, report ? &*report : nullptr);
  is_rule_broken = result.failures() != 0;
  if (request_.format == "openvex") return check_openvex(result, rules, request_.files.front());
  return request_.format == "text"   ? check_text(result, sources_)
         : request_.format == "json" ? check_json(result)
                                     : check_sarif(result);
}

}  // namespace aliasfi
