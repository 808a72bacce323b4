#include "output/report/graphs.h"

#include <deque>
#include "ask/clients/folding.h"

#include "output/report/quoting.h"
#include "output/report/shared_targets.h"
#include "rewrite/prepare/world.h"

namespace aliasfi {
namespace {

// Graphviz reads &name; in a label as an entity.
std::string dot_label(const std::string& text) { return join(split(in_quotes(text), '&'), "&amp;"); }

std::string id_of(const PreparedProgram& program, ObjectId function) {
  return in_quotes(function == kExternalObject ? "<external>"
                                               : qualified_symbol(program, program.objects[function]));
}

// Lines in first-come order, each once.
class Lines {
 public:
  void add(const std::string& line) {
    if (seen_.insert(line).second) text += line + '\n';
  }
  std::string text;

 private:
  HashSet<std::string> seen_;
};

}  // namespace

std::string call_graph_dot(const CallGraph& graph) {
  const PreparedProgram& program = graph.program;
  Lines out;
  out.add(
      "digraph calls {\n  rankdir=LR;\n  node [shape=box, fontname=\"sans-serif\"];\n  edge "
      "[fontname=\"sans-serif\", fontsize=10];");
  for (ObjectId id : graph.functions) {
    const Object& function = program.objects[id];
    const char* style = function.definition == Definition::None
                            ? ", shape=ellipse, color=gray50, fontcolor=gray30"
                        : graph.reachable[id] ? ""
                                              : ", style=dotted";
    out.add(fmt::format("  {} [label={}{}];", id_of(program, id), dot_label(function_name(program, function)),
                        style));
  }
  const auto add_edge = [&](ObjectId from, ObjectId to, const std::string& attributes) {
    if (from == kExternalObject || to == kExternalObject)
      out.add(fmt::format("  {} [label=\"unknown code\", shape=octagon, style=filled, fillcolor=gray90];",
                          id_of(program, kExternalObject)));
    out.add(fmt::format("  {} -> {}{};", id_of(program, from), id_of(program, to),
                        attributes.empty() ? "" : fmt::format(" [{}]", attributes)));
  };
  const SharedTargets shared(graph.calls);
  for (const Targets& list : shared.lists) {
    out.add(fmt::format("  \"@{}\" [shape=point];", shared.number(list)));
    for (ObjectId target : list)
      out.add(fmt::format("  \"@{}\" -> {};", shared.number(list), id_of(program, target)));
  }
  for (const CallEntry& call : graph.calls) {
    std::vector<std::string> attributes;
    if (call.indirect) attributes.emplace_back("style=dashed");
    if (call.recursive) attributes.emplace_back("color=red");
    if (call.via) attributes.push_back("label=" + dot_label("via " + via_title(graph, call.via)));
    if (const size_t number = shared.number(call.targets))
      out.add(
          fmt::format("  {} -> \"@{}\" [{}];", id_of(program, call.caller), number, join(attributes, ", ")));
    else
      for (ObjectId target : call.targets) add_edge(call.caller, target, join(attributes, ", "));
    if (call.external && call.indirect) add_edge(call.caller, kExternalObject, "style=dashed");
    if (call.external && !call.indirect)
      for (ObjectId target : call.targets)
        if (!program.objects[target].body) add_edge(target, kExternalObject, "style=dotted");
  }
  for (ObjectId function : graph.escaped) add_edge(kExternalObject, function, "style=dotted");
  return out.text + "}\n";
}

std::string call_graph_vcg(const CallGraph& graph) {
  const PreparedProgram& program = graph.program;
  Lines nodes;
  std::string edges;
  const auto add_edge = [&](ObjectId from, const std::string& to, const Position& at) {
    edges += fmt::format("edge: {{ sourcename: {} targetname: {} label: {} }}\n", id_of(program, from), to,
                         in_quotes(location_text(program, at)));
  };
  for (ObjectId id : graph.functions) {
    const Object& function = program.objects[id];
    nodes.add(
        fmt::format("node: {{ title: {} label: {}{} }}", id_of(program, id),
                    in_quotes(function_name(program, function), location_text(program, function.position)),
                    function.definition == Definition::None ? " shape : ellipse" : ""));
  }
  for (const CallEntry& call : graph.calls) {
    // A stack holds the library function's frame between the caller's and the callback's.
    const ObjectId caller =
        call.via && std::ranges::binary_search(graph.functions, call.via) ? call.via : call.caller;
    for (ObjectId target : call.targets) add_edge(caller, id_of(program, target), call.position);
    if (!call.indirect || !call.external) continue;
    nodes.add(kIndirectCallNode);
    add_edge(caller, in_quotes("__indirect_call"), call.position);
  }
  return fmt::format("graph: {{ title: {}\n{}{}}}\n",
                     in_quotes(program.unit == kEmptyString ? "program" : program.text(program.unit)),
                     nodes.text, edges);
}

std::string points_to_dot(Solution& solution, Names& names, const std::vector<PointerVariable>& roots,
                          uint64_t depth) {
  SetStore& sets = solution.workspace.sets;
  Memory& memory = solution.workspace.memory;
  Lines out;
  out.add(
      "digraph points_to {\n  rankdir=LR;\n  node [fontname=\"sans-serif\"];\n  edge "
      "[fontname=\"sans-serif\", fontsize=10];");
  std::deque<std::pair<ObjectId, uint64_t>> pending;
  HashSet<ObjectId> seen;
  const auto add_node = [&](ObjectId id) {
    const Object& object = solution.program.objects[id];
    const char* shape = id == kExternalObject             ? "octagon"
                        : object.kind == ObjectKind::Heap ? "box3d"
                        : object.holds_data()             ? "box"
                                                          : "ellipse";
    const bool grey = id == kExternalObject || solution.escaped(id);
    out.add(fmt::format("  {} [label={}, shape={}{}];", in_quotes(names.object(id)),
                        dot_label(names.object(id)), shape, grey ? ", style=filled, fillcolor=gray90" : ""));
    return names.object(id);
  };
  const auto add_edges = [&](const std::string& from, const std::string& part, Set targets, uint64_t steps) {
    for (AddressId address : sets.elements<AddressId>(targets)) {
      const ObjectId object = memory[address].object;
      const std::string to = add_node(object);
      const std::string inside = names.address(address).substr(to.size());
      const std::string label = fmt::format(
          "{}{}", part, inside.empty() ? "" : fmt::format("{}to {}", part.empty() ? "" : " ", inside));
      out.add(fmt::format("  {} -> {}{};", in_quotes(from), in_quotes(to),
                          label.empty() ? "" : fmt::format(" [label={}]", dot_label(label))));
      if (steps < depth && seen.insert(object).second) pending.emplace_back(object, steps + 1);
    }
  };
  for (const PointerVariable& root : roots) {
    if (!root.object)
      out.add(fmt::format("  {} [label={}, shape=plaintext];", in_quotes(root.name), dot_label(root.name)));
    const std::string from = root.object ? add_node(root.object) : root.name;
    add_edges(from, root.name.substr(from.size()), root.targets, 1);
  }
  for (; !pending.empty(); pending.pop_front()) {
    const auto [object, steps] = pending.front();
    if (!solution.program.objects[object].holds_data()) continue;
    const std::string from = names.object(object);
    for (const auto& [cell, targets] : solution.written_cells(object))
      if (memory[cell].span.content != Content::Text)
        add_edges(from, names.cell(cell).substr(from.size()), targets, steps);
  }
  return out.text + "}\n";
}

}  // namespace aliasfi
