#include "solve/solve.h"

#include "base/support/error.h"
#include "program/ir/contexts.h"
#include "solve/engine/dense.h"
#include "solve/papers/bcch.h"
#include "solve/papers/changes.h"
#include "solve/papers/dom.h"
#include "solve/papers/ssa.h"
#include "solve/papers/weihl.h"

namespace aliasfi {
namespace {

// Each step starts from the finished step before it, which is also the answer if the budget runs out.
class Ladder {
 public:
  Ladder(Workspace& workspace, SolverOptions options, std::vector<Phase>* phases)
      : workspace_(workspace), options_(std::move(options)), phases_(phases) {}

  std::shared_ptr<Solution> run(std::shared_ptr<Solution> andersen) {
    best_ = andersen_ = std::move(andersen);
    best_name_ = "andersen";
    std::string limit;
    try {
      workspace_.budget = Budget(options_.seconds, options_.megabytes, options_.heartbeat);
      climb(options_.solver);
    } catch (const BudgetExceeded& exceeded) {
      limit = exceeded.limit;
    }
    workspace_.budget = Budget(0, 0, options_.heartbeat);
    if (!best_) step("weihl", std::make_unique<Weihl>(workspace_));
    if (!limit.empty() && options_.solver != Solver::Weihl)
      best_->notices.push_back(fmt::format("{} ran into {}; the answer is the coarser but sound one of {}",
                                           name_of(options_.solver), limit, best_name_));
    return std::move(best_);
  }

 private:
  template <class S, class... Arguments>
  void step(std::string name, std::unique_ptr<S> solver, Arguments... arguments) {
    workspace_.budget.check();
    solver->solve(arguments...);
    if (phases_) phases_->push_back({name, std::exchange(clock_, {}).seconds()});
    if (best_ && best_->engine()) solver->refined = best_->refined ? best_->refined : best_;
    best_ = std::move(solver);
    best_name_ = std::move(name);
  }

  std::shared_ptr<Annotations> annotate(Kills kills) {
    return std::make_shared<Annotations>(*best_, options_.limits, kills, Values::Addresses,
                                         last_round_.get());
  }

  void climb(Solver solver) {
    switch (solver) {
      case Solver::Weihl:
        step("weihl", std::make_unique<Weihl>(workspace_));
        break;
      case Solver::Andersen:
        if (!andersen_) step("andersen", std::make_unique<Andersen>(workspace_));
        break;
      case Solver::Bcch:
        step("bcch", std::make_unique<Bcch>(workspace_, options_.limits, options_.bcch_kills),
             options_.bcch_evaluation);
        break;
      case Solver::Dom:
        climb(Solver::Andersen);
        step("dom", std::make_unique<Dom>(workspace_, annotate(Kills::ByName), options_.dom_renaming));
        break;
      case Solver::Ssa:
        iterate_ssa();
        break;
      case Solver::Dense:
        if (!can_solve(workspace_.program, solver))
          throw Error(
              "the dense solver takes at most {} statements and this program has {}; use the ssa solver",
              kMostDenseStatements, source_statements(workspace_.program));
        options_.limits = VersionLimits::none();
        iterate_ssa();
        step("dense", std::make_unique<Dense>(workspace_, annotate(Kills::ThroughPointers)));
        break;
    }
  }

  void iterate_ssa() {
    climb(options_.ssa_base);
    HashSet<uint64_t> seen;
    std::vector<Table<SiteId, Set>> rounds;
    std::optional<Changes> changes;
    uint64_t sets_solved_again = 0;
    while (rounds.size() < options_.ssa_rounds) {
      std::shared_ptr<Annotations> next = annotate(Kills::ThroughPointers);
      if (!seen.insert(next->fingerprint()).second) break;
      rounds.push_back(site_targets(*best_));
      last_round_ = std::move(next);
      auto round = std::make_unique<SsaRound>(workspace_, last_round_);
      // weihl leaves nothing to keep, so the round after it is a whole solve.
      if (Andersen* earlier = best_->engine()) {
        if (!changes) changes.emplace(best_, options_.limits.widest_access);
        TouchedSets touched = changes->touched_by(*round);
        sets_solved_again += std::ranges::count(touched.registers, true) + touched.cells.size();
        round->engine()->keep_untouched(*earlier, std::move(touched));
      }
      round->earlier_rounds = rounds;
      round->sets_solved_again = sets_solved_again;
      step(fmt::format("ssa round {}", rounds.size()), std::move(round));
    }
  }

  Workspace& workspace_;
  SolverOptions options_;
  std::vector<Phase>* phases_;
  Stopwatch clock_;
  std::shared_ptr<Solution> andersen_;
  std::shared_ptr<Solution> best_;
  std::string best_name_;
  std::shared_ptr<Annotations> last_round_;
};

}  // namespace

bool can_solve(const PreparedProgram& program, Solver solver) {
  return solver != Solver::Dense || source_statements(program) <= kMostDenseStatements;
}

std::shared_ptr<Solution> solve(Workspace& workspace, const SolverOptions& options,
                                std::vector<Phase>* phases) {
  return Ladder(workspace, options, phases).run(nullptr);
}

std::shared_ptr<Solution> refine_by_ssa(std::shared_ptr<Solution> andersen, SolverOptions options) {
  options.solver = Solver::Ssa;
  options.ssa_base = Solver::Andersen;
  Workspace& workspace = andersen->workspace;
  return Ladder(workspace, options, nullptr).run(std::move(andersen));
}

}  // namespace aliasfi
