#include "output/browser/stack_data.h"

namespace aliasfi {
namespace {

constexpr size_t kMostRoots = 100;
constexpr size_t kMostBranches = 6;

struct Row {
  int64_t start;
  RoutineId first;
};

// The later a row branches off, the nearer it is to the deepest, so that no lines cross.
std::vector<Row> rows_of(const BuiltCode& code, const Depths& depths, const Stack& stack) {
  HashSet<RoutineId> seen;
  for (const PathStep& step : stack.path) seen.insert(step.routine);
  std::vector<Row> rows;
  int64_t start = 0;
  for (const PathStep& step : stack.path) {
    const Routine& routine = code.routines[step.routine];
    for (const RoutineCall& call : routine.calls)
      if (const int64_t from = start + routine.held_during(call);
          depths.bytes(call.callee) != 0 && from + depths.bytes(call.callee) <= stack.bytes &&
          seen.insert(call.callee).second)
        rows.push_back({from, call.callee});
    start += step.bytes;
  }
  std::ranges::stable_sort(rows, std::greater(),
                           [&](const Row& row) { return row.start + depths.bytes(row.first); });
  rows.resize(std::min(rows.size(), kMostBranches));
  std::ranges::stable_sort(rows, std::greater(), &Row::start);
  rows.insert(rows.begin(), {0, stack.root.routine});
  return rows;
}

void write_steps(JsonWriter& json, const StackGraph& graph, const std::vector<PathStep>& path,
                 const PageTables& tables) {
  json.open_array();
  for (const PathStep& step : path) {
    json.open_array();
    json.text(graph.title(step.routine));
    json.count(step.bytes);
    json.count(step.times);
    if (const Object* source = graph.source_of(step.routine))
      if (const auto number = tables.function(ObjectId(source - graph.program.objects.data())))
        json.count(*number);
    json.close_array();
  }
  json.close_array();
}

}  // namespace

void write_stack_data(JsonWriter& json, const StackGraph& graph, StackReport& report,
                      const PageTables& tables) {
  json.key("roots").count(graph.roots.size());
  report.keep_most_urgent(kMostRoots);
  json.key("stack").object([&] { report.write(json); });
  json.key("stack_warnings").texts(report.warnings);
  json.key("pictures").objects(report.shown(), [&](const Stack* stack) {
    json.key("title").text(graph.title(stack->root.routine));
    json.key("rows").objects(rows_of(graph.code, report.depths(), *stack), [&](const Row& row) {
      json.key("start").count(row.start);
      // A task's own path may start in its kernel's trampoline.
      const bool is_deepest = row.first == stack->root.routine;
      write_steps(json.key("steps"), graph, is_deepest ? stack->path : report.depths().path(row.first),
                  tables);
    });
  });
}

}  // namespace aliasfi
