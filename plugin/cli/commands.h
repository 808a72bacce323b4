// The subcommands, apart from how the command line is parsed.
#pragma once

#include <optional>

#include "cli/inputs.h"
#include "output/report/comparison.h"
#include "output/report/report.h"
#include "output/rules/path_output.h"
#include "output/stack/stack_report.h"

namespace aliasfi {

enum ExitCode { kSuccess = 0, kFailure = 1, kUsage = 2 };

struct Request {
  std::string command;
  std::vector<std::string> files;
  std::vector<std::string> operands;
  std::string format = "text";
  std::string output = "-";
  bool quiet = false;
  Openness openness = Openness::FromFiles;
  AnalysisOptions analysis;
  ReportOptions report;
  ComparisonOptions comparison;
  std::vector<std::string> from;
  std::vector<std::string> to;
  std::optional<uint64_t> depth;
  std::string blocks;
  std::vector<std::string> source_folders;
  bool folds_headers = false;
  bool all_solvers = false;
  std::vector<std::string> roots;
  std::vector<StackLimit> limits;
  std::optional<uint64_t> suggestions;
  uint64_t most_causes = 10;
  std::string project_file;                                        // Empty if none was read.
  std::vector<std::pair<StackLimit, std::string>> project_limits;  // With their lines in that file.
  Rules rules;
  PathRequest path;
  std::string baseline;
};

// Throws Error.
ExitCode run(Request request);

void complain(const std::string& message);

}  // namespace aliasfi
