#include "output/report/comparison.h"

#include "ask/clients/precision.h"
#include "base/support/error.h"
#include "output/report/json_writer.h"
#include "output/report/text.h"
#include "solve/engine/dense.h"
#include "solve/engine/source_view.h"
#include "solve/papers/dom.h"

namespace aliasfi {
namespace {

struct Row {
  Solver solver;
  double seconds;
  Precision precision;
  std::vector<std::string> notices;
  Table<SiteId, Set> targets;  // Names.
};

struct Difference {
  const Row& first;
  const Row& second;
  std::vector<SiteId> sites;
};

double ratio(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

class Comparison {
 public:
  Comparison(Analysis& analysis, const ComparisonOptions& options)
      : analysis_(analysis), program_(analysis.program), options_(options), names_(analysis.workspace) {
    std::vector<Solver> solvers = options.solvers;
    for (const SolverInfo& info : kSolvers)
      if (options.solvers.empty() && can_solve(program_, info.solver)) solvers.push_back(info.solver);
    // Every solver is measured on the same sites: those that andersen finds can run.
    const Stopwatch clock;
    std::shared_ptr<Solution> base = run(Solver::Andersen);
    const double base_seconds = clock.seconds();
    const std::shared_ptr<Solution> shown = in_source_terms(base);
    for (FunctionId function : program_.functions.ids())
      counted_.push_back(!program_.functions[function].copying.source && shown->reachable(function));
    // A solve starts with the blocks that earlier ones have pooled, which changes its answer a little. These
    // two come first, and so give just what the other commands do.
    std::map<Solver, Row> first = {
        {Solver::Andersen, row_of(Solver::Andersen, base_seconds, [&] { return base; })}};
    if (contains(solvers, Solver::Ssa) && base->engine() &&
        analysis.options.solving.ssa_base == Solver::Andersen)
      first.emplace(Solver::Ssa, row_of(Solver::Ssa, base_seconds,
                                        [&] { return refine_by_ssa(base, analysis.options.solving); }));
    for (Solver solver : solvers)
      rows_.push_back(first.contains(solver) ? first.at(solver)
                                             : row_of(solver, 0, [&] { return run(solver); }));
    for (size_t i = 1; i < rows_.size(); ++i) add_difference(rows_[i - 1], rows_[i]);
  }

  std::string text() {
    std::string out =
        "solver    seconds  targets/deref  external derefs  no-alias pairs  targets/call  indirect edges\n";
    for (const Row& row : rows_) {
      const Precision& p = row.precision;
      const auto share = [](uint64_t part, uint64_t whole) {
        return fmt::format("{:.1f}%", 100 * ratio(part, whole));
      };
      out += fmt::format("{:10}{:<9.3f}{:<15.2f}{:17}{:16}{:<14.2f}{}\n", name_of(row.solver), row.seconds,
                         ratio(p.dereference_targets, p.dereferences),
                         share(p.external_dereferences, p.dereferences), share(p.no_alias_pairs, p.pairs),
                         ratio(p.indirect_edges, p.indirect_calls), p.indirect_edges);
      for (const std::string& notice : row.notices) out += fmt::format("  note: {}\n", printable(notice));
    }
    for (const Difference& difference : differences_) {
      out += fmt::format("\n;; {} and {} differ at {} site{}\n", name_of(difference.first.solver),
                         name_of(difference.second.solver), difference.sites.size(),
                         difference.sites.size() == 1 ? "" : "s");
      for (SiteId id : shown(difference)) {
        const Site& site = program_.sites[id];
        out += printable(fmt::format("{}{}; {}",
                                     fact_start(location_text(program_, site.position),
                                                std::string(kind_name(site.kind)), program_.text(site.text)),
                                     only(difference.first, difference.second, id),
                                     only(difference.second, difference.first, id))) +
               '\n';
      }
      if (difference.sites.size() > options_.most_sites)
        out += fmt::format("and {} more; see --sites\n", difference.sites.size() - options_.most_sites);
    }
    return out;
  }

  std::string json() {
    JsonWriter json;
    json.key("solvers").objects(rows_, [&](const Row& row) {
      const Precision& p = row.precision;
      json.key("solver").text(name_of(row.solver));
      json.key("seconds").number(row.seconds);
      json.key("dereferences").count(p.dereferences);
      json.key("dereference_targets").count(p.dereference_targets);
      json.key("median_targets").count(p.median_targets);
      json.key("external_dereferences").count(p.external_dereferences);
      json.key("pairs").count(p.pairs);
      json.key("no_alias_pairs").count(p.no_alias_pairs);
      json.key("indirect_calls").count(p.indirect_calls);
      json.key("external_calls").count(p.external_calls);
      json.key("indirect_edges").count(p.indirect_edges);
      json.key("notices").texts(row.notices);
    });
    json.key("differences").objects(differences_, [&](const Difference& difference) {
      json.key("solvers").texts(
          {std::string(name_of(difference.first.solver)), std::string(name_of(difference.second.solver))});
      json.key("count").count(difference.sites.size());
      json.key("sites").objects(shown(difference), [&](SiteId id) {
        json.key("loc").text(location_text(program_, program_.sites[id].position));
        json.key("subject").text(program_.text(program_.sites[id].text));
        for (const Row* row : {&difference.first, &difference.second})
          json.key(name_of(row->solver)).texts(names_.spelled(row->targets[id]));
      });
    });
    return json.finish();
  }

 private:
  std::shared_ptr<Solution> run(Solver solver) {
    SolverOptions options = analysis_.options.solving;
    options.solver = solver;
    return solve(analysis_.workspace, options);
  }

  Row row_of(Solver solver, double earlier_seconds,
             const std::function<std::shared_ptr<Solution>()>& solved) {
    const Stopwatch clock;
    const std::shared_ptr<Solution> solution = in_source_terms(solved());
    Row row{solver,
            earlier_seconds + clock.seconds(),
            measure_precision(*solution, counted_),
            solution->notices,
            {}};
    for (const Site& site : program_.sites) {
      const bool counts = site.indirect && counted_[analysis_.workspace.placement.function(site.statement)];
      row.targets.push_back(counts ? targets_of(*solution, names_, site) : Set());
    }
    return row;
  }

  void add_difference(const Row& first, const Row& second) {
    Difference difference{first, second, {}};
    for (SiteId id : program_.sites.ids())
      if (first.targets[id] != second.targets[id]) difference.sites.push_back(id);
    std::ranges::stable_sort(difference.sites, [&](SiteId a, SiteId b) {
      return precedes(program_, program_.sites[a].position, program_.sites[b].position);
    });
    differences_.push_back(std::move(difference));
  }

  std::span<const SiteId> shown(const Difference& difference) const {
    return std::span(difference.sites).first(std::min<size_t>(options_.most_sites, difference.sites.size()));
  }

  std::string only(const Row& row, const Row& other, SiteId site) {
    SetStore& sets = analysis_.workspace.sets;
    const Set extra = sets.subtract(row.targets[site], other.targets[site]);
    return fmt::format("only {} {}", name_of(row.solver),
                       sets.size(extra) > kLongestInlineSet ? fmt::format("{} targets", sets.size(extra))
                                                            : names_.braced(extra));
  }

  Analysis& analysis_;
  const PreparedProgram& program_;
  const ComparisonOptions& options_;
  Names names_;
  Table<FunctionId, bool> counted_;
  std::vector<Row> rows_;
  std::vector<Difference> differences_;
};

template <class S>
std::shared_ptr<S> solve_as(Analysis& analysis, Solver solver) {
  SolverOptions options = analysis.options.solving;
  options.solver = solver;
  std::shared_ptr<Solution> solution = solve(analysis.workspace, options);
  if (!dynamic_cast<S*>(solution.get()))
    throw Error("{}; raise the limit to count facts", solution->notices.back());
  return std::static_pointer_cast<S>(solution);
}

}  // namespace

std::string compare_solvers(Analysis& analysis, const ComparisonOptions& options) {
  Comparison comparison(analysis, options);
  return options.json ? comparison.json() : comparison.text();
}

std::string facts_per_block(Analysis& analysis, const std::string& name) {
  const PreparedProgram& program = analysis.program;
  const FunctionId function = program.objects[find_functions(program, name).front()].body;
  if (!function) throw Error("'{}' has no body in the analysed code", name);
  const auto dense = solve_as<Dense>(analysis, Solver::Dense);
  const auto dom = solve_as<Dom>(analysis, Solver::Dom);
  SolverOptions flow_insensitive = analysis.options.solving;
  flow_insensitive.solver = Solver::Andersen;
  const std::shared_ptr<Solution> andersen = solve(analysis.workspace, flow_insensitive);
  const std::vector<CellId> cells = dom->annotations()->cells_touched_by(function);
  const auto count = [&](auto facts_of) {
    uint64_t total = 0;
    for (CellId cell : cells) total += analysis.workspace.sets.size(facts_of(cell));
    return total;
  };
  JsonWriter json;
  json.key("function").text(name);
  json.key("flow_insensitive").count(count([&](CellId cell) {
    const auto written = andersen->written_cells(analysis.workspace.memory[cell].object);
    const auto found = std::ranges::find(written, cell, &std::pair<CellId, Set>::first);
    return found == written.end() ? Set() : found->second;
  }));
  json.key("improved").count(count([&](CellId cell) { return dom->summary(function, cell); }));
  json.key("blocks").objects(program.functions[function].blocks, [&](BlockId block) {
    json.key("block").count(program.blocks[block].number);
    json.key("weak_fs").count(count([&](CellId cell) { return dom->weak_fs(block, cell); }));
    json.key("flow_sensitive").count(count([&](CellId cell) { return dense->at_end_of(block, cell); }));
  });
  return json.finish();
}

}  // namespace aliasfi
