// Several solvers side by side on one program.
#pragma once

#include "driver/analysis.h"

namespace aliasfi {

struct ComparisonOptions {
  std::vector<Solver> solvers;  // Empty for all that can take the program.
  uint64_t most_sites = 20;     // Of the differences between each solver and the next.
  bool json = false;
};

std::string compare_solvers(Analysis& analysis, const ComparisonOptions& options);

// JSON: how many facts hold at the end of each block of a function, by four methods.
std::string facts_per_block(Analysis& analysis, const std::string& function);

}  // namespace aliasfi
