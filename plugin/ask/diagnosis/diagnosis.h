// `aliasfi diagnose`: what makes the answers coarse, and what the first few remedies would gain.
#pragma once

#include <functional>

#include "ask/clients/precision.h"
#include "ask/diagnosis/cause.h"
#include "driver/analysis.h"

namespace aliasfi {

struct Suggestion {
  std::vector<Remedy> remedies;  // Several where each gains nothing without the others.
  Precision after;               // With the suggestions before it.
};

struct Diagnosis {
  Precision now;
  std::vector<Cause> causes;  // The dearest first.
  std::vector<Suggestion> suggestions;
  std::vector<Remedy> without_gain;
};

// Analyses the program again, with these further options and lines of a model file.
using Retrial = std::function<std::unique_ptr<Analysis>(const std::vector<Remedy>&)>;

// Each suggestion is measured, so its gain is no estimate.
Diagnosis diagnose(Analysis& analysis, uint64_t suggestions, const Retrial& retry);

}  // namespace aliasfi
