#include "output/report/queries.h"

#include "ask/clients/alias.h"
#include "ask/query/accessors.h"
#include "ask/query/contexts.h"
#include "ask/query/holders.h"
#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "output/report/json.h"
#include "output/report/text.h"
#include "solve/engine/andersen.h"

namespace aliasfi {

std::span<const Queries::Kind> Queries::kinds() {
  static constexpr Kind kKinds[] = {
      {"points-to", "FILE:LINE EXPRESSION", 2, 2, "What a pointer may point to as that line begins",
       &Queries::points_to},
      {"alias", "FILE:LINE EXPRESSION EXPRESSION", 3, 3, "Whether two pointers can be equal there",
       &Queries::alias},
      {"callers", "FUNCTION", 1, 1, "The calls that may reach a function", &Queries::callers},
      {"callees", "FUNCTION|FILE:LINE", 1, 1, "What the calls in a function, or on a line, may reach",
       &Queries::callees},
      {"writers", "VARIABLE", 1, 1, "Who may write a variable, VARIABLE.FIELD or TYPE.FIELD",
       &Queries::writers},
      {"readers", "VARIABLE", 1, 1, "Who may read a variable, VARIABLE.FIELD or TYPE.FIELD",
       &Queries::readers},
      {"pointers-to", "VARIABLE", 1, 1, "Who may hold the address of a variable, a part of it, or a function",
       &Queries::pointers_to},
      {"why", "FILE:LINE EXPRESSION|call [TARGET]", 2, 3,
       "The statements that carry a target to a pointer or a call", &Queries::why},
  };
  return kKinds;
}

const Queries::Kind& Queries::check(const Words& question) {
  std::vector<std::string> names;
  for (const Kind& kind : kinds()) names.emplace_back(kind.name);
  const Kind& kind = kinds()[choose("query", question.front(), names)];
  const bool has_caller =
      kind.answer == &Queries::points_to && question.size() == 5 && question[3] == "--from";
  if (!has_caller && (question.size() - 1 < kind.fewest || question.size() - 1 > kind.most))
    throw Error("{} takes {}", kind.name, kind.operands);
  return kind;
}

Queries::Queries(Analysis& analysis, bool as_json, std::vector<std::string> source_folders)
    : solution_(analysis.solution()),
      program_(analysis.program),
      names_(analysis.workspace),
      as_json_(as_json),
      sources_(std::move(source_folders)) {}

std::string Queries::answer(const Words& question) {
  const Kind& kind = check(question);
  text_.clear();
  json_.emplace();
  json_->key("query").texts(question);
  (this->*kind.answer)({question.begin() + 1, question.end()});
  return as_json_ ? json_->finish() : text_;
}

void Queries::points_to(const Words& operands) {
  Solution& solved = solution_.by_context();
  const std::vector<SourcePoint> lines = find_line(solved, operands[0]);
  const bool has_caller = operands.size() > 2;
  const auto [points, is_shared] =
      has_caller ? in_contexts_called_from(solved, lines,
                                           find_calls(program_, solved.workspace.placement, operands.back()))
                 : CalledFrom{in_every_context(solved, lines)};
  if (points.empty()) throw Error("no call at {} runs {}", operands.back(), operands[0]);
  Evaluated value = evaluate_pointer(solved, points, operands[1]);
  // A long set has stopped listing the escaped objects that flow into it, and this question is about them.
  if (solved.workspace.sets.contains(value.targets, kElided.index)) {
    if (!listing_) {
      listing_ = std::make_shared<Andersen>(solved.workspace);
      listing_->solve_for_explaining();
    }
    value.targets = evaluate_pointer(*listing_, points, operands[1]).targets;
  }
  std::vector<std::string> names =
      names_.spelled(names_.of_addresses(value.targets), points.front().function);
  if (!value.in_register.empty()) names.push_back(value.in_register.substr(value.in_register.rfind(':') + 1));
  const bool runs =
      any_of(points, [&](const SourcePoint& point) { return solved.reachable(point.function); });
  if (has_caller) json_->key("shared").flag(is_shared);
  json_->key("targets").texts(names);
  json_->key("reachable").flag(runs);
  text_ = printable(fmt::format("{}: {} -> {{{}}}{}", operands[0], operands[1], join(names, ", "),
                                !runs       ? "  (never runs)"
                                : is_shared ? "  (together with other callers)"
                                            : "")) +
          '\n';
}

void Queries::alias(const Words& operands) {
  Solution& solved = solution_.by_context();
  const bool may =
      any_of(in_every_context(solved, find_line(solved, operands[0])), [&](const SourcePoint& point) {
        const Evaluated one = evaluate_pointer(solved, {point}, operands[1]);
        const Evaluated other = evaluate_pointer(solved, {point}, operands[2]);
        return may_alias(solved, one.targets, other.targets) ||
               (!one.in_register.empty() && one.in_register == other.in_register);
      });
  json_->key("may_alias").flag(may);
  text_ = printable(fmt::format("{}: {}, {}: {}", operands[0], operands[1], operands[2],
                                may ? "may-alias" : "no-alias")) +
          '\n';
}

const CallGraph& Queries::call_graph() {
  if (!call_graph_) call_graph_.emplace(solution_);
  return *call_graph_;
}

void Queries::write_calls_where(const std::function<bool(CallEntry&)>& keep, bool from_outside) {
  CallGraph part = call_graph();
  part.calls.clear();
  part.escaped.clear();
  for (CallEntry call : call_graph().calls)
    if (keep(call)) part.calls.push_back(std::move(call));
  write_calls(*json_, program_, part.calls);
  text_ = call_graph_text(part);
  if (from_outside) text_ += "unknown code may call it too\n";
}

void Queries::callers(const Words& operands) {
  const std::vector<ObjectId> wanted = find_functions(program_, operands[0]);
  const bool escaped =
      any_of(wanted, [&](ObjectId function) { return contains(call_graph().escaped, function); });
  write_calls_where(
      [&](CallEntry& call) {
        call.targets = call.targets.only([&](ObjectId target) { return contains(wanted, target); });
        return !call.targets.empty();
      },
      escaped);
  json_->key("external").flag(escaped);
}

void Queries::callees(const Words& operands) {
  if (parse_count(split(operands[0], ':').back())) {
    const std::vector<SourcePoint> points = find_line(solution_, operands[0]);
    return write_calls_where(
        [&](CallEntry& call) {
          return any_of(points, [&](const SourcePoint& point) {
            return point.position.file == call.position.file && point.position.line == call.position.line;
          });
        },
        false);
  }
  const std::vector<ObjectId> wanted = find_functions(program_, operands[0]);
  write_calls_where([&](CallEntry& call) { return contains(wanted, call.caller); }, false);
}

void Queries::pointers_to(const Words& operands) {
  const Place variable = find_variable(solution_, operands[0], true);
  const Holders holders = find_holders(solution_, names_, variable);
  json_->key("pointers").objects(holders.found, [&](const Holder& holder) {
    const std::string location = location_text(program_, holder.pointer.position, false);
    json_->key("name").text(holder.pointer.name);
    json_->key("loc").text(location);
    json_->key("through_external").flag(holder.through_external);
    text_ += printable(fmt::format("{}{}{}{}", location, location.empty() ? "" : "  ", holder.pointer.name,
                                   holder.through_external ? "  (through external)" : "")) +
             '\n';
  });
  json_->key("external").flag(holders.unknown_code);
  if (holders.unknown_code) text_ += "it has escaped, so unknown code may hold its address too\n";
  if (text_.empty())
    text_ = printable(fmt::format("no pointer holds the address of {}{}", operands[0],
                                  variable.in_register.empty() ? "" : ", which is never taken")) +
            '\n';
}

void Queries::accessors(const Words& operands, Op op) {
  const Place variable = find_variable(solution_, operands[0]);
  if (!variable.in_register.empty())
    throw Error(
        "'{}' is not a variable in memory: its address is never taken, so only its own function uses it",
        variable.in_register);
  const Accessors accessors = find_accessors(solution_, variable, op);
  const std::string verb = op == Op::Store ? "write" : "read";
  json_->key("accesses").objects(accessors.found, [&](const Accessor& access) {
    const Object& function = program_.object_of(access.function);
    const std::string location = location_text(program_, access.position);
    json_->key("loc").text(location);
    json_->key("function").text(qualified_symbol(program_, function));
    json_->key("subject").text(access.text);
    json_->key("through_external").flag(access.through_external);
    text_ +=
        printable(fmt::format("{}{}{}{}", fact_start(location, verb, access.text),
                              access.function == kStartup ? "" : "in " + function_title(program_, function),
                              access.through_external ? "  (through external)" : "",
                              solution_.reachable(access.function) ? "" : "  (never runs)")) +
        '\n';
  });
  json_->key("external").flag(accessors.unknown_code);
  if (accessors.unknown_code) text_ += fmt::format("it has escaped, so unknown code may {} it too\n", verb);
}

}  // namespace aliasfi
