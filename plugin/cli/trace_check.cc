#include "cli/trace_check.h"

#include "base/support/error.h"
#include "base/support/files.h"
#include "solve/engine/source_view.h"

namespace aliasfi {

std::vector<TraceRun> read_traces(const std::vector<std::string>& paths) {
  std::vector<TraceRun> runs;
  for (const std::string& path : paths) {
    const std::string bytes = read_file(path);
    try {
      for (TraceRun& run : decode_trace(bytes)) runs.push_back(std::move(run));
    } catch (const Error& error) {
      throw Error("{}: {}", path, error.what());
    }
  }
  return runs;
}

Verdict TraceCheck::verdict_of(Analysis& analysis, Solver solver,
                               const std::vector<ConstantLoad>& constants) {
  if (!request_.all_solvers) return verify(analysis.solution(), constants, units_, runs_);
  SolverOptions options = analysis.options.solving;
  options.solver = solver;
  return verify(*in_source_terms(solve(analysis.workspace, options)), constants, units_, runs_);
}

std::vector<ConstantLoad> TraceCheck::constants_of(Analysis& analysis) {
  return find_constants(analysis.workspace, analysis.options.solving, warnings);
}

// Tells a program that breaks the typed model's assumptions from any other miss.
void TraceCheck::try_under_bytes(Solver solver, Verdict& verdict) {
  if (!under_bytes_) {
    AnalysisOptions options = request_.analysis;
    options.memory = MemoryModel::Bytes;
    World ignored = options.world;
    under_bytes_.emplace(load_inputs(request_.files, request_.openness, ignored).program, options);
    constants_under_bytes_ = constants_of(*under_bytes_);
  }
  compare_with_bytes(analysis_.program, verdict, under_bytes_->program,
                     verdict_of(*under_bytes_, solver, constants_under_bytes_));
}

std::vector<std::pair<Solver, Verdict>> TraceCheck::verdicts() {
  const std::vector<ConstantLoad> constants = constants_of(analysis_);
  std::vector<std::pair<Solver, Verdict>> all;
  for (const SolverInfo& info : kSolvers) {
    if (request_.all_solvers ? !can_solve(analysis_.program, info.solver)
                             : info.solver != analysis_.options.solving.solver)
      continue;
    Verdict& verdict = all.emplace_back(info.solver, verdict_of(analysis_, info.solver, constants)).second;
    if (verdict.runs == 0)
      throw Error(
          "{}: the trace comes from another build than {}; delete it, and run this build, which needs the "
          "plugin's option trace",
          join(request_.operands, ", "), join(request_.files, ", "));
    if (request_.all_solvers)
      for (const std::string& notice : verdict.notices)
        warnings.push_back(fmt::format("{}: {}", info.name, notice));
    if (!verdict.misses.empty() && analysis_.program.has_types && !analysis_.options.trust_fields)
      try_under_bytes(info.solver, verdict);
  }
  return all;
}

}  // namespace aliasfi
