// The dump, for a person with less and grep.
#pragma once

#include "output/report/report.h"

namespace aliasfi {

std::string dump_text(Report& report);
std::string call_graph_text(const CallGraph& graph);
// Such as "indirect" and "via qsort".
std::vector<std::string> marks_of_call(const CallGraph& graph, const CallEntry& call);

// "t.c:10:7  load   *p       -> ", with the columns lined up.
std::string fact_start(const std::string& location, const std::string& kind, const std::string& subject);

}  // namespace aliasfi
