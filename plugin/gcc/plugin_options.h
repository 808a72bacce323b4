// The plugin's arguments.
#pragma once

#include <optional>

#include "output/report/report.h"

namespace aliasfi {

struct PluginOptions {
  AnalysisOptions analysis;
  ReportOptions report;
  bool whole_program = false;
  bool embed = false;
  bool trace = false;
  bool trust_types = false;
  bool help = false;
  std::optional<bool> dump;  // Unless it is given, the dump is on when the Program is not embedded.
  std::string dump_suffix;   // What follows the pass's name in a -fdump option.
  bool dump_graph = false;
  std::optional<std::string> json;  // Empty for a name beside the dump's.
};

// `value` is null if there is none. Throws Error.
void apply_argument(PluginOptions& options, const std::string& name, const char* value);

std::string plugin_help();

}  // namespace aliasfi
