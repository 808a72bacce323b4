#include "ask/rules/paths.h"

#include <deque>
#include <set>

#include "base/support/algorithm.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

constexpr std::string_view kRunsExitHandlers[] = {"exit", "quick_exit", "err",   "errx",
                                                  "verr", "verrx",      "error", "error_at_line"};

using HopFilter = std::function<bool(const Hop&)>;

// Breadth first through known code, and then on from unknown code.
class Search {
 public:
  Search(const PathGraph& graph, const PathQuestion& question, const HopFilter& is_allowed = {})
      : graph_(graph),
        question_(question),
        is_allowed_(is_allowed),
        reached_by_(graph.program.objects.size()),
        is_reached_(graph.program.objects.size()) {
    for (ObjectId start : question.from) reach({{}, start});
    while (!pending_.empty() || (is_reached_[kExternalObject] && !has_left_known_code_)) {
      if (pending_.empty()) {
        has_left_known_code_ = true;
        pending_.push_back(kExternalObject);
      }
      order.push_back(pending_.front());
      pending_.pop_front();
      for_each_hop(order.back(), [&](const Hop& hop) { take(hop); });
    }
    // The calls of unknown code were met along with the known ones.
    std::stable_partition(last_hops.begin(), last_hops.end(),
                          [](const Hop& hop) { return hop.callee != kExternalObject; });
  }

  void for_each_hop(ObjectId caller, const std::function<void(const Hop&)>& visit) const {
    graph_.for_each_hop(caller, [&](const Hop& hop) {
      const ObjectId via = hop.call ? hop.call->via : ObjectId();
      const bool is_barred =
          question_.is_barred && (question_.is_barred(hop.callee) || (via && question_.is_barred(via)));
      if (!is_barred && (!is_allowed_ || is_allowed_(hop))) visit(hop);
    });
  }

  Path path_to(const Hop& last) const {
    Path path{last.caller, {last}};
    for (; reached_by_[path.start].caller; path.start = path.hops.back().caller)
      path.hops.push_back(reached_by_[path.start]);
    std::ranges::reverse(path.hops);
    if (const auto caller = question_.called_by.find(path.start); caller != question_.called_by.end())
      path.foreign_start = caller->second;
    return path;
  }

  std::vector<Hop> last_hops;
  std::vector<ObjectId> order;

 private:
  void take(const Hop& hop) {
    const bool is_end = hop.callee == kExternalObject ? question_.ends_in_library : question_.is_end(hop);
    if (is_end && ended_.insert(pair_key(hop.caller, hop.callee)).second) last_hops.push_back(hop);
    if (!is_end || hop.callee == kExternalObject) reach(hop);
  }

  void reach(const Hop& hop) {
    if (is_reached_[hop.callee]) return;
    is_reached_[hop.callee] = true;
    reached_by_[hop.callee] = hop;
    if (hop.callee != kExternalObject) pending_.push_back(hop.callee);
  }

  const PathGraph& graph_;
  const PathQuestion& question_;
  HopFilter is_allowed_;
  Table<ObjectId, Hop> reached_by_;
  Table<ObjectId, bool> is_reached_;
  std::deque<ObjectId> pending_;
  HashSet<uint64_t> ended_;
  bool has_left_known_code_ = false;
};

std::vector<ObjectId> functions_on(const Path& path) {
  std::vector<ObjectId> functions = {path.start};
  for (const Hop& hop : path.hops) functions.push_back(hop.callee);
  return functions;
}

auto rank_of(const Path& path) {
  return std::tuple(!path.is_known(), path.end() == kExternalObject && path.foreign_end.empty(),
                    path.hops.size());
}

// The starts that lead to each function.
Table<ObjectId, Set> spread_starts(const PathGraph& graph, const PathQuestion& question,
                                   const Search& search) {
  SetStore& sets = graph.graph.solution.workspace.sets;
  Table<ObjectId, std::vector<ObjectId>> callees(graph.program.objects.size());
  for (ObjectId caller : search.order) {
    search.for_each_hop(caller, [&](const Hop& hop) {
      if (hop.callee == kExternalObject || !question.is_end(hop)) callees[caller].push_back(hop.callee);
    });
    sort_unique(callees[caller]);
  }
  Table<ObjectId, Set> starts(graph.program.objects.size());
  for (ObjectId start : question.from) starts[start] = sets.single(start.index);
  for (bool grew = true; std::exchange(grew, false);)
    for (ObjectId caller : search.order)
      for (ObjectId callee : callees[caller]) {
        const Set more = sets.unite(starts[callee], starts[caller]);
        grew |= std::exchange(starts[callee], more) != more;
      }
  return starts;
}

}  // namespace

bool Path::is_known() const {
  return (start != kExternalObject || !foreign_end.empty()) &&
         !any_of(hops, [](const Hop& hop) { return hop.callee == kExternalObject; });
}

// The C++ library's handlers and an exception's destructor run in a later call of the same thread.
bool starts_activity(const PreparedProgram& program, const CallEntry& entry) {
  if (entry.kind != CallKind::Thread) return false;
  const std::string& starter = program.text(program.objects[entry.via].symbol);
  return !starter.starts_with("_ZSt") && (!starter.starts_with("__cxa_") || starter == "__cxa_thread_atexit");
}

PathGraph::PathGraph(const CallGraph& calls, bool follows_threads)
    : graph(calls), program(calls.program), calls_(program.objects.size()) {
  for (const CallEntry& entry : calls.calls) {
    if (entry.kind == CallKind::AtExit && calls.reachable[entry.caller])
      exit_handlers_.insert(exit_handlers_.end(), entry.targets.begin(), entry.targets.end());
    if (follows_threads || (entry.kind != CallKind::AtExit && !starts_activity(program, entry)))
      calls_[entry.caller].push_back(&entry);
  }
  std::ranges::copy_if(calls.roots, std::back_inserter(exit_handlers_),
                       [&](ObjectId root) { return program.objects[root].has(Object::kDestructor); });
  sort_unique(exit_handlers_);
}

void PathGraph::for_each_hop(ObjectId caller, const std::function<void(const Hop&)>& visit) const {
  const Object& function = program.objects[caller];
  if (caller == kExternalObject)
    for (const auto* callees : {&graph.escaped, &exit_handlers_})
      for (ObjectId callee : *callees) visit({caller, callee});
  if (function.is_unknown_code() && !function.alias_of) visit({caller, kExternalObject});
  if (function.definition == Definition::None && contains(kRunsExitHandlers, program.text(function.symbol)))
    for (ObjectId handler : exit_handlers_) visit({caller, handler});
  for (const CallEntry* entry : calls_[caller]) {
    for (ObjectId callee : entry->targets) visit({caller, callee, entry});
    const bool is_named = !entry->indirect && any_of(entry->targets, [&](ObjectId id) {
      return program.objects[id].is_unknown_code();
    });
    if (entry->external && !is_named) visit({caller, kExternalObject, entry});
  }
}

PathAnswer find_paths(const PathGraph& graph, const PathQuestion& question) {
  const Search search(graph, question);
  PathAnswer answer{.paths = question.foreign_paths};
  for (const Hop& last : search.last_hops) answer.paths.push_back(search.path_to(last));
  std::ranges::stable_sort(answer.paths, {}, rank_of);
  const Table<ObjectId, Set> starts = answer.paths.empty() || question.from.size() == 1
                                          ? Table<ObjectId, Set>()
                                          : spread_starts(graph, question, search);
  for (const Path& path : answer.paths)
    answer.starts.push_back(path.hops.empty() ? std::vector<ObjectId>()
                            : starts.empty()  ? question.from
                                              : graph.graph.solution.workspace.sets.elements<ObjectId>(
                                                   starts[path.hops.back().caller]));
  const HashSet<ObjectId> met(search.order.begin(), search.order.end());
  for (const CallEntry& entry : graph.graph.calls)
    if (entry.has_no_target && met.contains(entry.caller)) answer.without_targets.push_back(&entry);
  return answer;
}

// Yen's method: each further path leaves an earlier one somewhere, by a call that none before it took from
// there.
std::vector<Path> shortest_paths(const PathGraph& graph, const PathQuestion& question, size_t most) {
  std::vector<Path> found;
  std::vector<Path> candidates = question.foreign_paths;
  std::set<std::vector<ObjectId>> seen;
  const auto offer = [&](Path before, const PathQuestion& rest, const HopFilter& is_allowed) {
    const Search search(graph, rest, is_allowed);
    std::vector<Path> ways;
    for (const Hop& last : search.last_hops) ways.push_back(search.path_to(last));
    if (ways.empty()) return;
    const Path& best = *std::ranges::min_element(ways, {}, rank_of);
    if (!before.start) before = {.start = best.start, .foreign_start = best.foreign_start};
    before.hops.insert(before.hops.end(), best.hops.begin(), best.hops.end());
    if (seen.insert(functions_on(before)).second) candidates.push_back(std::move(before));
  };
  offer({}, question, {});
  while (found.size() < most && !candidates.empty()) {
    const auto best = std::ranges::min_element(candidates, {}, rank_of);
    const Path path = found.emplace_back(std::move(*best));
    candidates.erase(best);
    const std::vector<ObjectId> functions = functions_on(path);
    for (size_t kept = 0; found.size() < most && kept < path.hops.size(); ++kept) {
      const std::span before = std::span(functions).first(kept + 1);
      std::vector<ObjectId> taken;
      for (const Path& other : found)
        if (const std::vector<ObjectId> its = functions_on(other);
            its.size() > kept + 1 && std::ranges::equal(before, std::span(its).first(kept + 1)))
          taken.push_back(its[kept + 1]);
      PathQuestion rest = question;
      rest.from = {before.back()};
      Path start = path;
      start.hops.resize(kept);
      offer(start, rest, [&](const Hop& hop) {
        return (!contains(before, hop.callee) || question.is_end(hop)) &&
               !(hop.caller == before.back() && contains(taken, hop.callee));
      });
    }
  }
  return found;
}

}  // namespace aliasfi
