// Checks a Solution, its call graph, its mod/ref sets and the constants against what real runs did.
#pragma once

#include "ask/clients/constants.h"
#include "ask/verify/clashes.h"
#include "ask/verify/trace_reader.h"
#include "program/link/link.h"

namespace aliasfi {

struct Miss {
  Position position;
  std::string what;
  bool found_under_bytes = false;
  std::vector<TypedAccess> accesses;  // Whose types disagree, if the run shows any.
};

struct Verdict {
  std::vector<Miss> misses;          // In source order.
  std::vector<std::string> notices;  // The solver's.
  uint64_t runs = 0;
  uint64_t foreign_runs = 0;  // Of another build; left out.
  uint64_t facts = 0;
  // Of the facts that were not missed.
  uint64_t named_facts = 0;     // The answer names the object, the function or the constant.
  uint64_t outside_facts = 0;   // Memory or code that is not traced, and the answer names some such.
  uint64_t external_facts = 0;  // Only `external` covers it.
  uint64_t sites_run = 0;
  uint64_t static_targets = 0;  // Of the indirect sites that ran.
  uint64_t dereferences_run = 0;
  uint64_t objects_touched = 0;  // By those.
  uint64_t targets_seen = 0;
  uint64_t indirect_edges_seen = 0;
  uint64_t constants_seen = 0;
  uint64_t pointers_seen = 0;  // Loaded values that were compared.
};

Verdict verify(Solution& solution, const std::vector<ConstantLoad>& constants,
               const std::vector<UnitMap>& units, const std::vector<TraceRun>& runs);

// Marks the misses at places where the same solver misses nothing under `bytes`.
void compare_with_bytes(const PreparedProgram& program, Verdict& typed, const PreparedProgram& under_bytes,
                        const Verdict& bytes);

}  // namespace aliasfi
