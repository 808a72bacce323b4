#include "output/stack/callgraph_info.h"

#include "ask/naming/names.h"
#include "output/report/quoting.h"

namespace aliasfi {
namespace {

class InfoWriter {
 public:
  InfoWriter(const StackGraph& graph, const GraphCut<RoutineId>& cut)
      : graph_(graph),
        routines_(graph.code.routines),
        callees_(callees_of(routines_)),
        paths_(callees_, cut, root_routines()),
        titles_(routines_.size()) {}

  std::string run() {
    std::vector<RoutineId> starts = root_routines();
    for (RoutineId id : routines_.ids())
      if (!routines_[id].definers.empty()) starts.push_back(id);
    const Table<RoutineId, uint64_t> reached = distances(callees_, starts);
    std::vector<RoutineId> shown;
    for (RoutineId id : routines_.ids())
      if (reached[id] != kUnreached && paths_.keeps(id)) shown.push_back(id);
    for (RoutineId id : shown) add_node(id);
    for (RoutineId id : shown) add_edges(id);
    if (has_placeholder_) nodes_ += kIndirectCallNode + '\n';
    const PreparedProgram& program = graph_.program;
    return fmt::format("graph: {{ title: {}\n{}{}}}\n",
                       in_quotes(program.unit == kEmptyString ? "program" : program.text(program.unit)),
                       nodes_, edges_);
  }

 private:
  static Table<RoutineId, std::vector<RoutineId>> callees_of(const Table<RoutineId, Routine>& routines) {
    Table<RoutineId, std::vector<RoutineId>> callees(routines.size());
    for (RoutineId id : routines.ids())
      for (const RoutineCall& call : routines[id].calls) callees[id].push_back(call.callee);
    return callees;
  }

  std::vector<RoutineId> root_routines() const {
    std::vector<RoutineId> all;
    all.reserve(graph_.roots.size());
    for (const Root& root : graph_.roots) all.push_back(root.routine);
    return all;
  }

  void add_node(RoutineId id) {
    const Routine& routine = routines_[id];
    // A library may have several static functions of one name.
    std::string title = graph_.symbol(id);
    if (!taken_.insert(title).second) title += fmt::format("@{:x}", routine.address);
    titles_[id] = in_quotes(title);
    const auto has = [&](Gap::Kind kind) {
      return any_of(routine.gaps, [&](const Gap& gap) { return gap.kind == kind; });
    };
    const Object* source = graph_.source_of(id);
    const std::string name = demangled(routine.symbols.front());
    const std::string place = source && source->position.line != 0
                                  ? location_text(graph_.program, source->position)
                              : routine.file ? fmt::format("{}:0:0", base_name(routine.file->elf.name))
                                             : "<built-in>";
    if (!routine.file && has(Gap::Kind::Frame)) {
      nodes_ += fmt::format("node: {{ title: {} label: {} shape : ellipse }}\n", titles_[id],
                            in_quotes(name, place));
      return;
    }
    const std::string frame =
        fmt::format("{} bytes ({})", routine.frame,
                    has(Gap::Kind::Dynamic) || has(Gap::Kind::Frame) ? "dynamic" : "static");
    nodes_ += fmt::format("node: {{ title: {} label: {} }}\n", titles_[id], in_quotes(name, place, frame));
  }

  void add_edges(RoutineId id) {
    HashSet<std::string> seen;
    const auto add = [&](const std::string& target, const CompiledCall* source) {
      const std::string label =
          source && source->line != 0
              ? fmt::format("label: {} ",
                            in_quotes(fmt::format("{}:{}:{}", source->file, source->line, source->column)))
              : "";
      const std::string edge =
          fmt::format("edge: {{ sourcename: {} targetname: {} {}}}\n", titles_[id], target, label);
      if (seen.insert(edge).second) edges_ += edge;
    };
    for (const RoutineCall& call : routines_[id].calls)
      if (paths_.keeps(id, call.callee)) add(titles_[call.callee], call.source);
    for (const Gap& gap : routines_[id].gaps) {
      if (gap.kind != Gap::Kind::Code || !gap.is_call) continue;
      add(in_quotes("__indirect_call"), gap.source);
      has_placeholder_ = true;
    }
  }

  const StackGraph& graph_;
  const Table<RoutineId, Routine>& routines_;
  Table<RoutineId, std::vector<RoutineId>> callees_;
  CutPaths<RoutineId> paths_;
  Table<RoutineId, std::string> titles_;
  HashSet<std::string> taken_;
  std::string nodes_;
  std::string edges_;
  bool has_placeholder_ = false;
};

}  // namespace

std::string callgraph_info(const StackGraph& graph, const GraphCut<RoutineId>& cut) {
  return InfoWriter(graph, cut).run();
}

}  // namespace aliasfi
