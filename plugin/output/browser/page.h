// `aliasfi report`: one page that needs nothing else. page.js says what it does with the data.
#pragma once

#include "ask/diagnosis/diagnosis.h"
#include "ask/stack/stacks.h"
#include "output/report/sources.h"

namespace aliasfi {

std::string report_page(const std::string& title, Analysis& analysis, const CallGraph& calls,
                        StackGraph& stacks, const Diagnosis& diagnosis, Sources& sources);

}  // namespace aliasfi
