#include "output/report/report.h"

#include "ask/clients/classes.h"
#include "ask/clients/constants.h"
#include "ask/clients/modref.h"
#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "output/report/details.h"
#include "program/ir/contexts.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

class Collector {
 public:
  Collector(Report& report, const ReportOptions& options)
      : report_(report),
        options_(options),
        solution_(report.analysis.solution()),
        program_(solution_.program),
        sets_(solution_.workspace.sets),
        names_(report.names) {
    for (FunctionId id : program_.source_functions())
      if (program_.object_of(id).unit != kEmptyString && !program_.object_of(id).has(Role::Modelled))
        functions_.push_back(id);
    std::ranges::stable_sort(functions_, [&](FunctionId a, FunctionId b) {
      return precedes(program_, program_.object_of(a).position, program_.object_of(b).position);
    });
  }

  void add(Part part) {
    const std::string kind(kPartNames[static_cast<int>(part)]);
    switch (part) {
      case Part::Sites:
        return add_sites();
      case Part::Globals:
        return add_section({kind, {}, globals()});
      case Part::CallGraph:
        report_.call_graph.emplace(solution_);
        return;
      case Part::ModRef:
        return add_modref(kind);
      case Part::Values:
        return add_section({kind, {}, values()});
      case Part::Classes:
        return add_section({kind, {}, classes()});
      case Part::Constants:
        return add_section({kind, {}, constants()});
    }
  }

 private:
  void add_section(Section section) {
    std::ranges::stable_sort(section.facts, [&](const Fact& a, const Fact& b) {
      return precedes(program_, a.position, b.position);
    });
    report_.sections.push_back(std::move(section));
  }

  Fact fact_about(SiteId id) {
    const Site& site = program_.sites[id];
    Fact fact{site.position, std::string(kind_name(site.kind)), program_.text(site.text)};
    if (site.kind == SiteKind::AliasProbe)
      fact.remark = answer_probe(solution_, names_, {id});
    else
      fact.names = targets_of(solution_, names_, site);
    if (site.kind == SiteKind::Call && fact.names == Set() &&
        solution_.reachable(solution_.workspace.placement.function(site.statement)))
      fact.remark = "(no target)";
    return fact;
  }

  void add_sites() {
    Table<FunctionId, std::vector<std::string>> details(program_.functions.size());
    if (options_.details) details = details_of(solution_, names_);
    for (FunctionId function : functions_) {
      Section section{"function", function, {}, std::move(details[function])};
      for (SiteId id : program_.functions[function].sites) {
        const Site& site = program_.sites[id];
        if (site.indirect &&
            (site.kind == SiteKind::Call || !report_.analysis.options.function_pointers_only))
          section.facts.push_back(fact_about(id));
      }
      add_section(std::move(section));
    }
    Section rest{"details"};
    for (std::vector<std::string>& lines : details)
      rest.details.insert(rest.details.end(), lines.begin(), lines.end());
    if (options_.details) add_section(std::move(rest));
  }

  std::vector<Fact> globals() {
    std::vector<Fact> facts;
    for (const PointerVariable& variable : pointer_variables(solution_, names_, true))
      facts.push_back({variable.position, "global", variable.name, names_.of_addresses(variable.targets)});
    std::ranges::stable_sort(facts, {}, &Fact::subject);
    return facts;
  }

  void add_modref(const std::string& kind) {
    const CallGraph graph(solution_);
    ModRef modref(solution_, graph);
    Table<FunctionId, std::vector<Fact>> facts(program_.functions.size());
    const auto add = [&](FunctionId function, const Position& position, const std::string& subject,
                         const Effects& effects) {
      for (const auto& [verb, touched] :
           {std::pair("mod", effects.modified), std::pair("ref", effects.used)}) {
        const Set names = names_.of_cells(touched.cells);
        facts[function].push_back(
            {position, verb, subject, touched.external ? names_.with_external(names) : names});
      }
    };
    for (FunctionId function : functions_) {
      const Object& object = program_.object_of(function);
      add(function, object.position, program_.text(object.name),
          modref.of_function(symbol_of(program_, function)));
    }
    for (const CallEntry& call : graph.calls)
      if (const SiteId site = program_.calls[program_.statements[call.statement].call].site;
          site && !call.via)
        add(solution_.workspace.placement.function(call.statement), call.position,
            program_.text(program_.sites[site].text) + "()", modref.of_call(call));
    for (FunctionId function : functions_) add_section({kind, function, std::move(facts[function])});
  }

  std::vector<Fact> values() {
    Memory& memory = solution_.workspace.memory;
    Table<FunctionId, Set> labels(program_.functions.size());
    Set all_labels;
    for (ObjectId id : program_.objects.ids()) {
      if (program_.objects[id].kind != ObjectKind::Label || program_.objects[id].has(Object::kArtificial))
        continue;
      Set& own = labels[program_.objects[id].owner];
      own = sets_.with(own, memory.anywhere_in(id).index);
      all_labels = sets_.unite(all_labels, own);
    }
    std::vector<Fact> facts;
    for (const PointerVariable& variable : pointer_variables(solution_, names_)) {
      const Set code =
          sets_.unite(memory.functions_in(variable.values), sets_.intersect(variable.values, all_labels));
      const Set names = names_.of_addresses(code);
      if (!code.empty())
        facts.push_back({variable.position, "value", variable.name,
                         solution_.has_external(variable.values) ? names_.with_external(names) : names});
    }
    std::ranges::stable_sort(facts, {}, &Fact::subject);
    for (FunctionId function : functions_) {
      for (SiteId id : program_.functions[function].sites) {
        const Site& site = program_.sites[id];
        if (site.kind != SiteKind::Goto) continue;
        Set edges;
        for (AddressId label : sets_.elements<AddressId>(labels[function]))
          if (may_point_into(solution_, solution_.values_of(site.pointer), memory[label].object))
            edges = sets_.with(edges, label.index);
        facts.push_back(
            {site.position, "goto", program_.text(site.text), names_.of_addresses(edges),
             fmt::format("{} of {} edges remain", sets_.size(edges), sets_.size(labels[function]))});
      }
    }
    return facts;
  }

  std::vector<Fact> classes() {
    std::vector<Fact> facts;
    for (const AliasClass& found : alias_classes(solution_, names_))
      facts.push_back({{},
                       "class",
                       fmt::format("{{{}}}", join(found.members, ", ")),
                       names_.of_addresses(found.targets)});
    return facts;
  }

  std::vector<Fact> constants() {
    std::vector<Fact> facts;
    std::array<size_t, kConstantMethods.size()> counts{};
    const std::vector<ConstantLoad> loads =
        find_constants(solution_.workspace, report_.analysis.options.solving, solution_.notices);
    for (const ConstantLoad& load : loads) {
      std::vector<std::string> methods;
      std::string value;
      for (size_t i = 0; i < counts.size(); ++i) {
        if (!load.values[i]) continue;
        ++counts[i];
        methods.emplace_back(name_of(kConstantMethods[i]));
        value = load.is_signed ? std::to_string(*load.values[i])
                               : std::to_string(static_cast<uint64_t>(*load.values[i]));
      }
      const Site& site = program_.sites[load.site];
      if (!methods.empty())
        facts.push_back({site.position,
                         "const",
                         program_.text(site.text),
                         {},
                         fmt::format("= {} by {}", value, join(methods, ", "))});
    }
    for (size_t i = 0; i < counts.size(); ++i)
      facts.push_back(
          {{},
           "total",
           std::string(name_of(kConstantMethods[i])),
           {},
           fmt::format("{} of {} loads of integer variables are constant", counts[i], loads.size())});
    return facts;
  }

  Report& report_;
  const ReportOptions& options_;
  Solution& solution_;
  const PreparedProgram& program_;
  SetStore& sets_;
  Names& names_;
  std::vector<FunctionId> functions_;
};

void add_figures_of_contexts(const Analysis& analysis, std::vector<Figure>& all) {
  constexpr std::string_view kCauses[] = {"recursion", "its size", "the budget"};
  const PreparedProgram& program = analysis.program;
  all.push_back({"contexts", program.copied_functions});
  all.push_back({"statements in contexts", program.statements.size() - source_statements(program)});
  for (const JoinedCallers& joined : analysis.joined_callers)
    all.push_back({fmt::format("calls of {} without a context, for {}",
                               qualified_symbol(program, program.object_of(joined.function)),
                               kCauses[static_cast<int>(joined.cause)]),
                   joined.calls});
}

}  // namespace

void add_parts(ReportOptions& options, const std::string& list) {
  for (const std::string& name : split(list, ',')) {
    const auto part =
        static_cast<Part>(choose("report", name, {std::begin(kPartNames), std::end(kPartNames)}));
    if (!contains(options.parts, part)) options.parts.push_back(part);
  }
}

Report::Report(Analysis& analysed, const ReportOptions& options)
    : analysis(analysed), names(analysed.workspace), stats(options.stats) {
  Collector collector(*this, options);
  const Stopwatch clock;
  for (Part part : options.parts) {
    if (!analysis.options.function_pointers_only || part == Part::Sites || part == Part::CallGraph)
      collector.add(part);
    else if (part != Part::Globals)
      throw Error("function-pointers-only gives only calls, not '{}'", kPartNames[static_cast<int>(part)]);
  }
  analysis.phases.push_back({"report", clock.seconds()});
}

std::optional<size_t> LongSets::number(Set names) {
  if (sets_.size(names) <= kLongestInlineSet) return std::nullopt;
  return memoised(numbers_, names, [&] {
    all_.push_back(names);
    return all_.size();
  });
}

std::vector<Figure> figures_of(Analysis& analysis) {
  const PreparedProgram& program = analysis.program;
  std::vector<Figure> all = analysis.solution().figures();
  all.insert(all.begin(), {{"functions", program.source_functions().size()},
                           {"statements", source_statements(program)},
                           {"objects", program.objects.size()},
                           {"addresses", analysis.workspace.memory.address_count()},
                           {"set nodes", analysis.workspace.sets.node_count()}});
  add_figures_of_contexts(analysis, all);
  for (size_t i = 0; i < std::size(kLimits); ++i)
    if (analysis.workspace.limits.was_reached(static_cast<Limit>(i)))
      all.push_back({fmt::format("reached the limit of {}", kLimits[i].name), kLimits[i].value});
  return all;
}

Set targets_of(Solution& solution, Names& names, const Site& site) {
  if (site.span) return names.of_access(solution.points_to(site.pointer), site.span);
  if (site.kind == SiteKind::PointsToProbe) return names.of_addresses(solution.points_to(site.pointer));
  const Set values = solution.values_of(site.pointer);
  std::vector<ObjectId> targets;
  if (site.kind == SiteKind::Call) {
    targets =
        solution.callees(solution.program.calls[solution.program.statements[site.statement].call]).functions;
  } else {
    targets = solution.workspace.sets.elements<ObjectId>(solution.workspace.memory.objects_in(values));
    std::erase_if(targets,
                  [&](ObjectId id) { return solution.program.objects[id].kind != ObjectKind::Label; });
  }
  if (solution.has_external(values)) targets.push_back(kExternalObject);
  return names.of_objects(targets);
}

std::string_view kind_name(SiteKind kind) {
  constexpr std::string_view kNames[] = {"load", "store", "call", "goto", "probe", "probe", "asm", "locals"};
  static_assert(std::size(kNames) == static_cast<size_t>(SiteKind::Last) + 1);
  return kNames[static_cast<int>(kind)];
}

}  // namespace aliasfi
