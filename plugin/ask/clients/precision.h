// How sharp a Solution is, in numbers that can be compared between solvers.
#pragma once

#include "solve/engine/solution.h"

namespace aliasfi {

struct Precision {
  uint64_t dereferences = 0;
  uint64_t dereference_targets = 0;  // Objects. `external` counts as one, plus every object that has escaped.
  uint64_t median_targets = 0;
  uint64_t external_dereferences = 0;
  uint64_t indirect_calls = 0;
  uint64_t external_calls = 0;  // Among the indirect ones.
  uint64_t indirect_edges = 0;
  uint64_t pairs = 0;  // Of nearby dereferences in one function, through different pointers.
  uint64_t no_alias_pairs = 0;
};

// Counts the sites in the functions that `counted` marks.
Precision measure_precision(Solution& solution, const Table<FunctionId, bool>& counted);

}  // namespace aliasfi
