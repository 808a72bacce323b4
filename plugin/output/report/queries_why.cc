// Puts the chains of `why` into words.
#include <map>
#include <set>

#include "ask/clients/alias.h"
#include "ask/query/contexts.h"
#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "output/report/queries.h"
#include "program/ir/contexts.h"

namespace aliasfi {
namespace {

constexpr size_t kMostUnaskedTargets = 8;

Evaluated callees_at(Solution& solution, const std::vector<SourcePoint>& points, const std::string& where) {
  const PreparedProgram& program = solution.program;
  Evaluated value;
  for (const Call& call : program.calls) {
    const auto on_line = [&](const SourcePoint& point) {
      const Position& at = program.sites[call.site].position;
      return at.file == point.position.file && at.line == point.position.line;
    };
    if (!call.site || !(call.via || program.sites[call.site].indirect) || !any_of(points, on_line)) continue;
    // The source has the functions themselves, and knows nothing of their contexts.
    value.registers.push_back(call.via ? call.callee : program.sites[call.site].pointer);
    Callees callees = solution.callees(call);
    if (solution.has_external(solution.values_of(call.callee))) callees.functions.push_back(kExternalObject);
    for (ObjectId& function : callees.functions) function = source_of(program.objects, function);
    for (ObjectId function : callees.functions)
      value.targets =
          solution.workspace.sets.with(value.targets, solution.workspace.memory.anywhere_in(function).index);
  }
  if (value.registers.empty()) throw Error("there is no indirect call at {}", where);
  return value;
}

}  // namespace

std::vector<Queries::Target> Queries::targets_to_explain(const Words& operands, Set targets,
                                                         FunctionId scope) {
  Solution& solved = solution_.by_context();
  Workspace& workspace = solved.workspace;
  const std::string wanted = operands.size() < 3 ? "" : operands[2];
  // Two allocations on one line, or two locals of one function, may share a name.
  std::map<std::pair<std::string, ObjectId>, Set> by_name;
  for (AddressId address : workspace.sets.elements<AddressId>(targets)) {
    const std::string name = names_.address(address, scope);
    if (!wanted.empty() && wanted != name && wanted != names_.address(address)) continue;
    Set& addresses = by_name[{name, workspace.memory[address].object}];
    addresses = workspace.sets.with(addresses, address.index);
  }
  std::vector<Target> found;
  found.reserve(by_name.size());
  // One context's chain stands for the others'.
  std::set<std::pair<std::string, ObjectId>> sources;
  for (const auto& [key, addresses] : by_name)
    if (sources.emplace(key.first, source_of(program_.objects, key.second)).second)
      found.push_back({key.first, key.second, addresses});
  const std::string listed = names_.braced(names_.of_addresses(targets), scope);
  if (wanted.empty() && found.size() > kMostUnaskedTargets)
    throw Error("there are {} targets; name one of {}", found.size(), listed);
  if (wanted.empty() || !found.empty()) return found;
  for (ObjectId id : program_.objects.ids()) {
    const Object& object = program_.objects[id];
    // `external` stands for every part of an escaped object.
    const bool any_part = solved.has_external(targets) && solved.escaped(id);
    const auto is_named = [&](const std::string& name) {
      return wanted == name ||
             (any_part && (wanted.starts_with(name + '.') || wanted.starts_with(name + '[')));
    };
    if (may_point_into(solved, targets, id) &&
        (is_named(names_.object(id, scope)) || is_named(names_.object(id)) ||
         wanted == qualified_symbol(program_, object) || wanted == program_.text(object.name)))
      return {{names_.object(id, scope), id, {}}};
  }
  throw Error("'{}' is not a target there; the targets are {}", wanted, listed);
}

std::string Queries::describe(const Step& step) {
  const Statement& statement = program_.statements[step.statement];
  const std::string subject = names_.object(step.subject);
  const bool takes_address = step.from.constant() && step.kind != StepKind::Allocated;
  const bool from_model = program_.objects[step.subject].kind == ObjectKind::Heap && takes_address;
  const std::string what = step.subject == kExternalObject ? (takes_address ? "an unknown address" : "it")
                           : takes_address                 ? "the address of " + subject
                                                           : "it";
  const std::string variable = step.to.reg() ? program_.text(program_.registers[step.to.reg()].name) : "";
  switch (from_model ? StepKind::Allocated : step.kind) {
    case StepKind::Copied:
      if (statement.op == Op::Load) return "what is loaded through it is unknown too";
      if (statement.op == Op::Shift && statement.has(Statement::kMember) && !takes_address)
        return "the address of a member is taken";
      if (statement.op == Op::Call) return what + " comes back from this call";
      return fmt::format("{}{}", what,
                         variable.empty() ? (takes_address ? " is taken" : " is carried along")
                                          : " is assigned to " + variable);
    case StepKind::Loaded:
      return "it is loaded";
    case StepKind::Stored:
      return what + " is stored";
    case StepKind::Passed:
      return fmt::format("{} is passed{}", what, variable.empty() ? "" : " as " + variable);
    case StepKind::Returned:
      return what + " is returned";
    case StepKind::Allocated:
      return subject + " is allocated";
    case StepKind::FromUnknownCall:
      return "this call runs unknown code, which may return any address that it knows";
    case StepKind::FromUnknownCaller:
      return fmt::format("unknown code may call {} with any address that it knows", subject);
    case StepKind::HandedBack:
      return fmt::format("it is used as a record that unknown code does not know, which may lie in {}",
                         subject);
    case StepKind::FromEscapedObject:
      return fmt::format("unknown code may have written {}, which has escaped", subject);
    default:
      return fmt::format("{}{}", what,
                         solution_.workspace.placement.function(step.statement) == kStartup
                             ? " is known to code outside"
                             : " escapes to unknown code");
  }
}

void Queries::write_chain(const std::string& subject, const Target& target, const std::vector<Step>& chain) {
  struct Line {
    Position position;
    std::string what;
    std::string subject;
  };
  std::vector<Line> lines;
  for (Step step : chain) {
    const bool at_function = step.kind == StepKind::FromUnknownCaller;
    const Position position = at_function || !step.statement ? program_.objects[step.subject].position
                                                             : program_.statements[step.statement].position;
    if (!step.statement) step.statement = StatementId(0);
    std::string what = describe(step);
    // GCC's temporaries and PHIs are no statements of the user's.
    const bool silent = what == "it is carried along" && !lines.empty() &&
                        (position.line == 0 || position.line == lines.back().position.line);
    if (silent || (position.line == 0 && !lines.empty())) continue;
    // Two contexts of a function, or two parts of a value, may take the same step.
    const auto same = std::ranges::find_if(lines, [&](const Line& line) {
      return line.position == position && line.what == what && line.subject == names_.object(step.subject);
    });
    if (same == lines.end())
      lines.push_back({position, std::move(what), names_.object(step.subject)});
    else if (std::all_of(same, lines.end(), [&](const Line& line) { return line.subject == same->subject; }))
      lines.erase(same + 1, lines.end());
  }
  text_ += printable(fmt::format("{} may point to {}{}", subject, target.name,
                                 lines.empty() ? ": this needs no chain of statements" : ":")) +
           '\n';
  json_->key("target").text(target.name);
  json_->key("steps").objects(lines, [&](const Line& line) {
    const std::string source = sources_.line(program_.text(line.position.file), line.position.line);
    json_->key("loc").text(location_text(program_, line.position));
    json_->key("what").text(line.what);
    json_->key("subject").text(line.subject);
    json_->key("source").text(source);
    text_ += printable(fmt::format("{}{}{}", location_text(program_, line.position),
                                   line.position.line == 0 ? "" : ": ", line.what)) +
             '\n';
    if (!source.empty()) text_ += fmt::format("    {}\n", printable(source));
  });
}

void Queries::why(const Words& operands) {
  Solution& solved = solution_.by_context();
  const std::vector<SourcePoint> points = in_every_context(solved, find_line(solved, operands[0]));
  const bool about_call = operands[1] == "call";
  const Evaluated value =
      about_call ? callees_at(solved, points, operands[0]) : evaluate_pointer(solved, points, operands[1]);
  const std::string subject = fmt::format("{} at {}", about_call ? "the call" : operands[1], operands[0]);
  const std::vector<Target> targets = targets_to_explain(operands, value.targets, points.front().function);
  if (!explainer_) explainer_.emplace(solved);
  if (targets.empty())
    text_ = printable(fmt::format("{} points to {}", subject,
                                  value.in_register.empty()
                                      ? "nothing"
                                      : value.in_register + ": this needs no chain of statements")) +
            '\n';
  json_->key("chains").objects(targets, [&](const Target& target) {
    write_chain(subject, target, explainer_->explain(value, target.object, target.addresses));
  });
}

}  // namespace aliasfi
