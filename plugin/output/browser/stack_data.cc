#include "output/browser/stack_data.h"

#include "base/support/text.h"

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
                 const FunctionNumbers& numbers) {
  json.open_array();
  for (const PathStep& step : path) {
    json.open_array();
    json.text(graph.title(step.routine));
    json.count(step.bytes);
    json.count(step.times);
    if (const Object* source = graph.source_of(step.routine))
      if (const auto number = numbers.find(ObjectId(source - graph.program.objects.data()));
          number != numbers.end())
        json.count(number->second);
    json.close_array();
  }
  json.close_array();
}

}  // namespace

void write_stack_data(JsonWriter& json, StackGraph& graph, const Depths& depths,
                      const FunctionNumbers& numbers) {
  json.key("roots").count(graph.roots.size());
  const bool has_all = graph.roots.size() <= kMostRoots;
  if (!has_all) {
    std::ranges::stable_sort(graph.roots, std::greater(),
                             [&](const Root& root) { return depths.bytes(root.routine); });
    graph.roots.resize(kMostRoots);
  }
  const Stacks stacks = measure_stacks(graph, depths);
  json.key("stacks").objects(stacks.all, [&](const Stack& stack) {
    json.key("kind").text(kRootKindNames[static_cast<int>(stack.root.kind)]);
    json.key("bytes").count(stack.bytes);
    json.key("with_switch").count(stack.bytes + stack.switch_bytes);
    if (stack.root.stack_size) json.key("size").count(*stack.root.stack_size);
    json.key("reasons").texts(stack.reasons);
    std::vector<std::string> claims;
    for (const Claim* claim : stack.claims)
      claims.push_back(claim->author == Author::User
                           ? fmt::format("{}: {}: {}", claim->place, claim->function, claim->text)
                           : "the built-in claim about " + claim->function);
    json.key("claims").texts(claims);
    json.key("rows").objects(rows_of(graph.code, depths, stack), [&](const Row& row) {
      json.key("start").count(row.start);
      write_steps(json.key("steps"), graph,
                  row.start == 0 && row.first == stack.root.routine ? stack.path : depths.path(row.first),
                  numbers);
    });
  });
  if (!has_all || !stacks.shared) return;
  json.key("total").object([&] {
    json.key("bytes").count(stacks.shared->bytes);
    json.key("bounded").flag(stacks.shared->is_bounded());
  });
}

}  // namespace aliasfi
