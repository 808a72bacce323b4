#include "ask/query/contexts.h"

#include "base/support/algorithm.h"
#include "program/ir/contexts.h"

namespace aliasfi {
namespace {

std::vector<FunctionId> callees_of(Solution& solved, StatementId id) {
  const PreparedProgram& program = solved.program;
  const CallId call = program.statements[id].call;
  if (!call || program.calls[call].kind == CallKind::Modelled) return {};
  const Callees callees = solved.callees(program.calls[call]);
  std::vector<FunctionId> all;
  for (ObjectId function : callees.functions)
    if (program.objects[function].body) all.push_back(program.objects[function].body);
  // kStartup stands for unknown code, which may call whatever has escaped.
  if (callees.unknown) all.push_back(kStartup);
  return all;
}

Table<FunctionId, bool> reached_from(Solution& solved, std::vector<FunctionId> pending,
                                     const HashSet<StatementId>& skipped) {
  const PreparedProgram& program = solved.program;
  Table<FunctionId, bool> reached(program.functions.size());
  const auto add_calls = [&](FunctionId function) {
    for (StatementId id : program.statements_of(function))
      if (!skipped.contains(id)) std::ranges::copy(callees_of(solved, id), std::back_inserter(pending));
  };
  // Without the given calls, the walk is that from the program's start.
  if (!skipped.empty()) add_calls(kStartup);
  while (!pending.empty()) {
    const FunctionId function = take_last(pending);
    if (reached[function]) continue;
    reached[function] = true;
    if (function != kStartup) add_calls(function);
    for (FunctionId other : function == kStartup ? program.source_functions() : IdRange<FunctionId>())
      if (solved.escaped(program.functions[other].object)) pending.push_back(other);
  }
  return reached;
}

template <class Keep>
std::vector<SourcePoint> in_contexts(const PreparedProgram& program, const std::vector<SourcePoint>& points,
                                     Keep keep) {
  std::vector<SourcePoint> all;
  for (const SourcePoint& point : points)
    for (FunctionId context : with_copies(program.functions, point.function))
      if (keep(context)) all.push_back({context, in_copy(program, point.statement, context), point.position});
  return all;
}

}  // namespace

std::vector<SourcePoint> in_every_context(Solution& solved, const std::vector<SourcePoint>& points) {
  return in_contexts(solved.program, points, [&](FunctionId context) {
    return !solved.program.functions[context].copying.source || solved.reachable(context);
  });
}

CalledFrom in_contexts_called_from(Solution& solved, const std::vector<SourcePoint>& points,
                                   const std::vector<StatementId>& calls) {
  const PreparedProgram& program = solved.program;
  HashSet<StatementId> copies;
  std::vector<FunctionId> callees;
  for (StatementId call : calls)
    for (FunctionId context : with_copies(program.functions, solved.workspace.placement.function(call))) {
      const StatementId copy = in_copy(program, call, context);
      copies.insert(copy);
      if (solved.reachable(context)) std::ranges::copy(callees_of(solved, copy), std::back_inserter(callees));
    }
  const Table<FunctionId, bool> reached = reached_from(solved, callees, {});
  const Table<FunctionId, bool> otherwise = reached_from(solved, {kStartup}, copies);
  CalledFrom found{in_contexts(program, points, [&](FunctionId context) { return reached[context]; })};
  found.is_shared = any_of(found.points, [&](const SourcePoint& point) { return otherwise[point.function]; });
  return found;
}

}  // namespace aliasfi
