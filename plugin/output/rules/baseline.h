// What `aliasfi check --format=json` wrote earlier, and how the present findings and stacks differ from it.
#pragma once

#include "ask/rules/check.h"

namespace aliasfi {

// Raising this needs a reader for every earlier version, and a sample in testsuite/formats.
constexpr uint64_t kBaselineVersion = 1;

struct StackFigure {
  std::string root;
  uint64_t bytes = 0;
  bool is_bounded = true;
  std::vector<Stop> path;
  std::vector<uint64_t> frames;  // Of each stop.
};

struct StackChange {
  std::optional<StackFigure> before;
  std::optional<StackFigure> now;
};

struct Baseline {
  std::vector<Finding> findings;
  std::vector<StackFigure> stacks;
};

// These throw Error.
Baseline read_baseline(const std::string& path);
std::vector<StackFigure> stack_figures_in(const std::string& json);  // That of `aliasfi stack`.

// Marks the findings that the baseline has. One on a stack counts as new if that stack has grown.
void mark_known_findings(const Baseline& baseline, const std::vector<StackFigure>& stacks,
                         RuleFindings& findings);
std::vector<StackChange> changes_of(const std::vector<StackFigure>& before,
                                    const std::vector<StackFigure>& now);

}  // namespace aliasfi
