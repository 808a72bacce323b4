// Shortest paths in the call graph. A path through known code is preferred to any through unknown code.
#pragma once

#include <functional>

#include "ask/clients/call_graph.h"

namespace aliasfi {

// One call on a path. Unknown code is kExternalObject, at either end.
struct Hop {
  ObjectId caller;
  ObjectId callee;
  // None for a call that unknown code makes, and for that of an exit handler.
  const CallEntry* call = nullptr;
};

struct Path {
  ObjectId start;
  std::vector<Hop> hops;
  // A function without the plugin that the path really starts in, as it calls `start`.
  std::string foreign_start;
  // If that reaches an end by its own instructions, this is the end's symbol, and there are no hops.
  std::string foreign_end;

  ObjectId end() const { return hops.empty() ? start : hops.back().callee; }
  bool is_known() const;
};

enum class Reach { Reachable, Unknown, Unreachable };
constexpr std::string_view kReachNames[] = {"reachable", "unknown", "unreachable"};

// Whether the entry starts a thread or installs a handler, which then runs on its own.
bool starts_activity(const PreparedProgram& program, const CallEntry& entry);

class PathGraph {
 public:
  PathGraph(const CallGraph& calls, bool follows_threads);

  // Each callee is listed once for a call. A function without a body that has no model leads to unknown code.
  void for_each_hop(ObjectId caller, const std::function<void(const Hop&)>& visit) const;

  const CallGraph& graph;
  const PreparedProgram& program;

 private:
  Table<ObjectId, std::vector<const CallEntry*>> calls_;
  std::vector<ObjectId> exit_handlers_;
};

struct PathQuestion {
  std::vector<ObjectId> from;
  std::function<bool(const Hop&)> is_end;
  std::function<bool(ObjectId)> is_barred;  // No path goes through such a function. It may be null.
  // An end is a library's function, which unknown code may call by itself. A path then ends at unknown code.
  bool ends_in_library = false;
  // Some ends are library functions that only lead to what was asked for. These are the symbols that they
  // reach.
  HashMap<ObjectId, std::string> leads_to;
  // Those of `from` that are there only because a start without the plugin calls them, with its symbol.
  HashMap<ObjectId, std::string> called_by;
  std::vector<Path> foreign_paths;  // They never enter the call graph.
};

// One path for each pair of an end and a function that calls it. The known ones come first, and then the
// short.
struct PathAnswer {
  std::vector<Path> paths;
  std::vector<std::vector<ObjectId>> starts;      // For each path, all that lead to its last call.
  std::vector<const CallEntry*> without_targets;  // Calls through pointers that the search has met.

  Reach reach() const {
    return paths.empty() ? Reach::Unreachable : paths.front().is_known() ? Reach::Reachable : Reach::Unknown;
  }
};

PathAnswer find_paths(const PathGraph& graph, const PathQuestion& question);

// Up to `most` paths without a cycle, in the same order. They differ in the functions that they go through.
std::vector<Path> shortest_paths(const PathGraph& graph, const PathQuestion& question, size_t most);

}  // namespace aliasfi
