// Checks a Solution, its call graph, its mod/ref sets and the constants against what real runs did.
#pragma once

#include "clients/constants.h"
#include "link/link.h"
#include "verify/trace_reader.h"

namespace aliasfi {

struct Miss {
  Position position;
  std::string what;
};

struct Verdict {
  std::vector<Miss> misses;  // In source order.
  uint64_t runs = 0;
  uint64_t foreign_runs = 0;  // Of another build; left out.
  uint64_t facts = 0;
  uint64_t sites_run = 0;
  uint64_t static_targets = 0;  // Of the indirect sites that ran.
  uint64_t targets_seen = 0;
  uint64_t indirect_edges_seen = 0;
  uint64_t constants_seen = 0;
};

Verdict verify(Solution& solution, const std::vector<ConstantLoad>& constants,
               const std::vector<UnitMap>& units, const std::vector<TraceRun>& runs);

}  // namespace aliasfi
