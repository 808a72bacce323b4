// The options that the plugin and the command share. Their parsers and their help follow from one table.
#pragma once

#include <span>

#include "rewrite/contexts/cloning.h"
#include "rewrite/prepare/world.h"
#include "rewrite/typing/memory_model.h"
#include "solve/solve.h"

namespace aliasfi {

struct AnalysisOptions {
  SolverOptions solving;
  World world;
  MemoryModel memory = MemoryModel::Typed;
  std::vector<std::string> model_files;
  std::vector<std::string> tried_models;  // Entries that `diagnose` measures.
  uint64_t context_budget = ContextOptions().budget;
  // Of `points-to --from`: the line with the calls, and the line that is asked about.
  std::string asked_from;
  std::string asked_at;
  bool strict_types = false;
  bool trust_fields = false;
  bool function_pointers_only = false;
};

template <class Target>
struct Option {
  std::string_view name;
  std::string_view value;  // How help shows the value. Empty for a switch; in [brackets] if it is optional.
  std::string_view help;
  void (*apply)(Target& target, const std::string& value);  // Throws Error.
};

std::span<const Option<AnalysisOptions>> analysis_options();

uint64_t whole_number(std::string_view option, const std::string& value);
Solver parse_solver(const std::string& name, bool as_ssa_base = false);

// The place of `value` among `valid`. Throws an Error that lists them.
size_t choose(std::string_view what, const std::string& value, const std::vector<std::string>& valid);

}  // namespace aliasfi
