// Chooses a solver and runs it within a budget.
#pragma once

#include <functional>

#include "solve/engine/annotations.h"
#include "solve/engine/deferred.h"

namespace aliasfi {

enum class Solver { Weihl, Andersen, Bcch, Dom, Ssa, Dense };

struct SolverInfo {
  Solver solver;
  std::string_view name;
  bool can_prime_ssa;
};

constexpr SolverInfo kSolvers[] = {
    {Solver::Weihl, "weihl", true}, {Solver::Andersen, "andersen", true}, {Solver::Bcch, "bcch", true},
    {Solver::Dom, "dom", false},    {Solver::Ssa, "ssa", false},          {Solver::Dense, "dense", false},
};

constexpr std::string_view name_of(Solver solver) { return kSolvers[static_cast<int>(solver)].name; }

struct SolverOptions {
  Solver solver = Solver::Ssa;
  Solver ssa_base = Solver::Andersen;
  uint64_t ssa_rounds = 64;  // Far more than any program has needed.
  bool bcch_kills = true;
  Evaluation bcch_evaluation = Evaluation::Deferred;
  bool dom_renaming = true;
  double seconds = 300;
  uint64_t megabytes = 8192;
  VersionLimits limits;
  std::function<void()> heartbeat;
};

struct Phase {
  std::string name;
  double seconds;
};

bool can_solve(const PreparedProgram& program, Solver solver);

// When the budget runs out, the answer is that of the last solver that finished, or weihl's, with a notice.
// Throws Error if the program is too large for dense.
std::shared_ptr<Solution> solve(Workspace& workspace, const SolverOptions& options,
                                std::vector<Phase>* phases = nullptr);
// The same as solving with ssa, where andersen has run already.
std::shared_ptr<Solution> refine_by_ssa(std::shared_ptr<Solution> andersen, SolverOptions options);

}  // namespace aliasfi
