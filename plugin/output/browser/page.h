// `aliasfi report`: one page that needs nothing else. The files in script/ show its data.
#pragma once

#include "ask/diagnosis/diagnosis.h"
#include "ask/rules/sharing.h"
#include "output/report/sources.h"
#include "output/rules/check_output.h"
#include "output/stack/stack_report.h"

namespace aliasfi {

// The page computes no answer of its own. Each of these is what another command prints.
struct PageAnswers {
  const CallGraph& calls;
  const StackGraph& stacks;
  StackReport& stack_report;
  const Diagnosis& diagnosis;
  Sharing sharing;
  std::optional<CheckResult> check;
  std::string why_unchecked;  // The error of `aliasfi check`, if that has no result.
};

// `file` is the built program. Adds to `warnings` what a reader of the page would miss.
std::string report_page(const std::string& file, Analysis& analysis, const PageAnswers& answers,
                        const Sources& sources, std::vector<std::string>& warnings);

}  // namespace aliasfi
