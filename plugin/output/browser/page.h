// `aliasfi report`: one page that needs nothing else. page.js says what it does with the data.
#pragma once

#include "ask/diagnosis/diagnosis.h"
#include "ask/stack/stacks.h"
#include "output/report/sources.h"
#include "output/stack/stack_report.h"

namespace aliasfi {

// `file` is the built program. Adds to `warnings` what a reader of the page would miss.
std::string report_page(const std::string& file, Analysis& analysis, const CallGraph& calls,
                        const StackGraph& stacks, StackReport& report, const Diagnosis& diagnosis,
                        Sources& sources, std::vector<std::string>& warnings);

}  // namespace aliasfi
