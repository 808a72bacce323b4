// `aliasfi verify`: the verdict of each solver that is asked for, on the runs in some traces.
#pragma once

#include "ask/verify/verify.h"
#include "cli/commands.h"
#include "output/report/verdict.h"

namespace aliasfi {

std::vector<TraceRun> read_traces(const std::vector<std::string>& paths);

class TraceCheck {
 public:
  TraceCheck(const Request& request, Analysis& analysis, const std::vector<UnitMap>& units,
             const std::vector<TraceRun>& runs)
      : request_(request), analysis_(analysis), units_(units), runs_(runs) {}

  std::vector<std::pair<Solver, Verdict>> verdicts();

  std::vector<std::string> warnings;

 private:
  Verdict verdict_of(Analysis& analysis, Solver solver, const std::vector<ConstantLoad>& constants);
  std::vector<ConstantLoad> constants_of(Analysis& analysis);
  void try_under_bytes(Solver solver, Verdict& verdict);

  const Request& request_;
  Analysis& analysis_;
  const std::vector<UnitMap>& units_;
  const std::vector<TraceRun>& runs_;
  std::optional<Analysis> under_bytes_;
  std::vector<ConstantLoad> constants_under_bytes_;
};

}  // namespace aliasfi
