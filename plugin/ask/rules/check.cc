#include "ask/rules/check.h"

#include "ask/naming/names.h"
#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {
namespace {

std::string name_of(const PreparedProgram& program, ObjectId function) {
  return function == kExternalObject ? "external" : qualified_symbol(program, program.objects[function]);
}

class Checker {
 public:
  Checker(const Rules& rules, const CallGraph& graph, const Selector& selector)
      : rules_(rules), graph_(graph), program_(graph.program), selector_(selector), calls_(graph, false) {}

  RuleFindings run(std::vector<Finding> of_stacks) {
    if (rules_.has_defaults) {
      forbid({{kSignalRule}, {{"@signal_handlers"}}, {{"@not_signal_safe"}}});
      forbid({{kInterruptRule}, {{"@interrupts"}}, {{"@blocking"}}});
    }
    for (const ForbiddenPath& rule : rules_.forbidden) {
      forbid(rule);
      for (const Written& start : rule.from)
        if (selector_.select({start}).empty())
          found_.unneeded.push_back(
              {fmt::format("the program has no function in '{}', so {} checks nothing from there", start.text,
                           rule.name.text),
               start.place});
    }
    if (rules_.forbids_recursion) find_recursion();
    for (const Advisory& advisory : rules_.advisories) assess(advisory);
    if (rules_.has_defaults || rules_.checks_stacks) found_.rules.emplace_back(kStackRule);
    std::ranges::move(of_stacks, std::back_inserter(found_.all));
    for (const Waiver& waiver : rules_.waivers) waive(waiver);
    sort_unique(found_.calls_without_target);
    return std::move(found_);
  }

 private:
  void add(const std::string& rule, const PathQuestion& question, const Path& path,
           const std::vector<ObjectId>& starts) {
    Finding finding{.rule = rule,
                    .is_through_unknown_code = !path.is_known(),
                    .path = stops_of(program_, question, path)};
    if (!path.foreign_start.empty() && path.hops.empty()) return add_foreign(std::move(finding));
    const std::span stops = std::span(finding.path).subspan(path.foreign_start.empty() ? 0 : 1);
    // The user can mend only the program's own calls, so the finding is at the last of those.
    size_t last = path.hops.size();
    while (last > 1 && !path.hops[last - 1].call) --last;
    const Stop& caller = stops[std::max<size_t>(last, 1) - 1];
    const Stop& callee = stops[path.end() == kExternalObject ? last : path.hops.size()];
    finding.caller = caller.function;
    finding.callee = callee.function;
    finding.location = caller.location;
    // A line of a system header's template is of no use to the reader, so the place is the call that leads
    // there.
    for (size_t i = 0; i < last; ++i)
      if (path.hops[i].call && !program_.objects[path.hops[i].caller].has(Object::kInSystemHeader))
        finding.location = stops[i].location;
    const std::string& start = finding.path.front().title;
    if (path.hops.empty())
      finding.message = fmt::format("{} runs without being called", start);
    else if (path.end() == kExternalObject)
      finding.message = fmt::format(
          "{} may reach {}, which may call any library function", start,
          callee.function == "external" ? "unknown code" : "the unknown function " + callee.title);
    else
      finding.message = fmt::format("{} may reach {}{}{}", start, finding.path.back().title,
                                    question.leads_to.contains(path.end()) ? " inside " + callee.title : "",
                                    path.is_known() ? "" : ", through unknown code");
    for (ObjectId each : starts) {
      const auto foreign = question.called_by.find(each);
      finding.starts.push_back(foreign == question.called_by.end() ? name_of(program_, each)
                                                                   : foreign->second);
    }
    sort_unique(finding.starts);
    found_.all.push_back(std::move(finding));
  }

  // Its path has only a start without the plugin, and what that reaches.
  void add_foreign(Finding finding) {
    finding.caller = finding.path.front().function;
    finding.callee = finding.path.back().function;
    finding.starts = {finding.caller};
    finding.message = fmt::format("{}, which is built without the plugin, may reach {}",
                                  finding.path.front().title, finding.path.back().title);
    found_.all.push_back(std::move(finding));
  }

  PathAnswer search(const PathGraph& graph, const PathQuestion& question) {
    PathAnswer answer = find_paths(graph, question);
    for (const CallEntry* call : answer.without_targets)
      found_.calls_without_target.push_back(location_text(program_, call->position));
    return answer;
  }

  void forbid(const ForbiddenPath& rule) {
    found_.rules.push_back(rule.name.text);
    const HashSet<ObjectId> allowed = selector_.select(rule.unless_through).functions;
    const bool is_of_interrupts =
        !any_of(rule.from, [](const Written& start) { return start.text != "@interrupts"; });
    HashSet<ObjectId> safe = is_of_interrupts ? selector_.safe_in_interrupts() : HashSet<ObjectId>();
    std::vector<Written> others = rule.to;
    if (safe.empty() ||
        std::erase_if(others, [](const Written& end) { return end.text == "@blocking"; }) == 0)
      return forbid(rule, rule.to, allowed);
    // A function that does not block in an interrupt may still reach the rule's other ends.
    const size_t first = found_.all.size();
    if (!others.empty()) forbid(rule, others, allowed);
    const size_t middle = found_.all.size();
    safe.insert(allowed.begin(), allowed.end());
    forbid(rule, {{"@blocking"}}, safe);
    const auto is_repeated = [&](const Finding& finding) {
      return any_of(std::span(found_.all).subspan(first, middle - first), [&](const Finding& earlier) {
        return earlier.caller == finding.caller && earlier.callee == finding.callee;
      });
    };
    found_.all.erase(std::remove_if(found_.all.begin() + middle, found_.all.end(), is_repeated),
                     found_.all.end());
  }

  void forbid(const ForbiddenPath& rule, const std::vector<Written>& to, const HashSet<ObjectId>& allowed) {
    PathQuestion question = selector_.question(selector_.select(rule.from), selector_.select(to));
    std::erase_if(question.from, [&](ObjectId id) { return allowed.contains(id); });
    question.is_barred = [&](ObjectId id) { return allowed.contains(id); };
    const PathAnswer answer = search(calls_, question);
    // Whatever unknown code can call, it can from each call of it. Those calls are the findings.
    const bool ends_at_unknown_code =
        any_of(answer.paths, [](const Path& path) { return path.end() == kExternalObject; });
    for (size_t i = 0; i < answer.paths.size(); ++i) {
      const Path& path = answer.paths[i];
      const size_t unknown = std::ranges::count(path.hops, kExternalObject, &Hop::callee);
      if (ends_at_unknown_code && unknown > (path.end() == kExternalObject ? 1U : 0U) &&
          !is_of_program(path.end()))
        continue;
      add(rule.name.text, question, path, answer.starts[i]);
    }
  }

  bool is_of_program(ObjectId id) const {
    return id != kExternalObject && program_.objects[id].definition > Definition::InlineOnly;
  }

  void assess(const Advisory& advisory) {
    found_.rules.push_back(advisory.id.text);
    const Selection affected = selector_.select(advisory.functions);
    const PathQuestion question = selector_.question(selector_.entries(), affected);
    if (!all_calls_) all_calls_.emplace(graph_, true);
    PathAnswer answer = search(*all_calls_, question);
    for (ObjectId entry : question.from)
      if (affected.functions.contains(entry)) answer.paths.insert(answer.paths.begin(), Path{entry});
    // Unknown code that calls in may call a library by itself.
    if (answer.paths.empty() && affected.has_library_function && contains(question.from, kExternalObject))
      answer.paths.push_back({kExternalObject});
    found_.advisories.push_back({advisory.id.text, answer.reach()});
    if (answer.paths.empty()) return;
    add(advisory.id.text, question, answer.paths.front(), {});
    found_.advisories.back().path = found_.all.back().path;
  }

  // The groups of functions that can call one another, without those in `left_out`.
  std::vector<std::vector<ObjectId>> cycles(const HashSet<ObjectId>& left_out) const {
    Table<ObjectId, std::vector<ObjectId>> callees(program_.objects.size());
    for (ObjectId caller : graph_.functions) {
      if (!graph_.reachable[caller] || left_out.contains(caller)) continue;
      calls_.for_each_hop(caller, [&](const Hop& hop) { callees[caller].push_back(hop.callee); });
      sort_unique(callees[caller]);
    }
    std::vector<std::vector<ObjectId>> groups;
    for_each_component<ObjectId>(
        callees.count(), [&](ObjectId id) { return std::span<const ObjectId>(callees[id]); },
        [&](std::span<const ObjectId> members) {
          if (members.size() > 1 || contains(callees[members.front()], members.front()))
            groups.emplace_back(members.begin(), members.end());
        });
    return groups;
  }

  void find_recursion() {
    found_.rules.emplace_back(kRecursionRule);
    HashSet<ObjectId> recurring;
    for (const std::vector<ObjectId>& group : cycles({})) recurring.insert(group.begin(), group.end());
    for (const Written& allowed : rules_.may_recur)
      if (!any_of(selector_.select({allowed}).functions, [&](ObjectId id) { return recurring.contains(id); }))
        found_.unneeded.push_back(
            {fmt::format("'{}' does not recur, and need not be allowed to", allowed.text), allowed.place});
    for (const std::vector<ObjectId>& group : cycles(selector_.select(rules_.may_recur).functions)) {
      const HashSet<ObjectId> members(group.begin(), group.end());
      const ObjectId first = std::ranges::min(group, {}, [&](ObjectId id) { return name_of(program_, id); });
      const PathQuestion around{{first},
                                [&](const Hop& hop) { return hop.callee == first; },
                                [&](ObjectId id) { return !members.contains(id); }};
      const std::vector<Path> cycle = shortest_paths(calls_, around, 1);
      add(kRecursionRule, around, cycle.front(), group);
      Finding& finding = found_.all.back();
      finding.caller = finding.callee;
      finding.message =
          fmt::format("{} may call itself{}", finding.path.front().title,
                      group.size() == 1 ? "" : fmt::format(", in a group of {} functions", group.size()));
    }
  }

  // No ends at all match any name. Unknown code and the shared stack are no functions, and go by their words.
  std::function<bool(const std::string&)> matcher(std::vector<Written> ends) const {
    if (ends.empty()) return [](const std::string&) { return true; };
    HashSet<std::string> names;
    std::erase_if(ends, [&](const Written& end) {
      return (end.text == "external" || end.text == "total") && names.insert(end.text).first != names.end();
    });
    const Selection selection = selector_.select(ends);
    for (ObjectId id : selection.functions) names.insert(name_of(program_, id));
    for (const auto& [symbol, routines] : selection.foreign) names.insert(symbol);
    return [names](const std::string& name) { return names.contains(name); };
  }

  void waive(const Waiver& waiver) {
    if (!contains(found_.rules, waiver.rule.text))
      throw Error("{}: there is no rule '{}'{}", waiver.rule.place, waiver.rule.text,
                  suggestion(waiver.rule.text, found_.rules));
    const auto is_start = matcher(waiver.from);
    const auto is_caller = matcher(waiver.caller);
    const auto is_callee = matcher(waiver.to);
    bool is_needed = false;
    for (Finding& finding : found_.all) {
      if (finding.rule != waiver.rule.text || !is_caller(finding.caller) || !is_callee(finding.callee))
        continue;
      // Several waivers may share the starts of one finding between them.
      std::vector<std::string>& left = unwaived_starts_.try_emplace(&finding, finding.starts).first->second;
      if (!waiver.from.empty() && std::erase_if(left, is_start) == 0) continue;
      is_needed = true;
      if (waiver.from.empty() || left.empty()) finding.waived_because = waiver.reason;
    }
    if (!is_needed)
      found_.unneeded.push_back(
          {fmt::format("this waiver of {} is no longer needed", waiver.rule.text), waiver.rule.place});
  }

  const Rules& rules_;
  const CallGraph& graph_;
  const PreparedProgram& program_;
  const Selector& selector_;
  const PathGraph calls_;
  std::optional<PathGraph> all_calls_;  // With the starts of threads.
  std::map<const Finding*, std::vector<std::string>> unwaived_starts_;
  RuleFindings found_;
};

}  // namespace

std::vector<Stop> stops_of(const PreparedProgram& program, const PathQuestion& question, const Path& path) {
  std::vector<Stop> stops;
  for (const std::string& symbol : {path.foreign_start, path.foreign_end})
    if (!symbol.empty()) stops.push_back({symbol, demangled(symbol)});
  if (!path.foreign_end.empty()) return stops;
  const auto add = [&](ObjectId id, const CallEntry* call) {
    const bool is_unknown = id == kExternalObject;
    stops.push_back({name_of(program, id),
                     is_unknown ? "unknown code" : function_title(program, program.objects[id]),
                     call ? location_text(program, call->position) : "", call && call->indirect,
                     call && call->via ? function_name(program, program.objects[call->via]) : ""});
  };
  for (const Hop& hop : path.hops) add(hop.caller, hop.call);
  add(path.end(), nullptr);
  if (const auto inner = question.leads_to.find(path.end()); inner != question.leads_to.end())
    stops.push_back({inner->second, demangled(inner->second)});
  return stops;
}

RuleFindings check_rules(const Rules& rules, const CallGraph& graph, const Selector& selector,
                         std::vector<Finding> of_stacks) {
  return Checker(rules, graph, selector).run(std::move(of_stacks));
}

}  // namespace aliasfi
