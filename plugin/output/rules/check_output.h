// `aliasfi check`, as text, JSON, SARIF and OpenVEX.
#pragma once

#include "output/report/sources.h"
#include "output/rules/baseline.h"
#include "output/stack/stack_report.h"

namespace aliasfi {

struct CheckResult {
  RuleFindings findings;
  const StackReport* stacks = nullptr;
  bool has_baseline = false;
  std::vector<StackChange> changes;
  std::vector<std::string> promises;
  std::vector<std::string> notices;

  size_t failures() const { return std::ranges::count_if(findings.all, &Finding::fails); }
};

// They are made from what `aliasfi stack` writes, so the two commands cannot disagree.
std::vector<StackFigure> stack_figures_of(const StackReport& report);
std::vector<Finding> stack_findings_of(const StackReport& report, const std::vector<StackFigure>& figures);

std::string check_text(const CheckResult& result, Sources& sources);
void write_check(JsonWriter& json, const CheckResult& result);
std::string check_json(const CheckResult& result);
std::string check_sarif(const CheckResult& result);
// Throws an Error if there is no advisory.
std::string check_openvex(const CheckResult& result, const Rules& rules, const std::string& program);

}  // namespace aliasfi
