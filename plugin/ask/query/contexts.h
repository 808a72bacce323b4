// The contexts in which a line runs. A question about a line is answered in each, by Solution::by_context.
#pragma once

#include "ask/query/expression.h"

namespace aliasfi {

// The source function stands in for a line that never runs.
std::vector<SourcePoint> in_every_context(Solution& solved, const std::vector<SourcePoint>& points);

struct CalledFrom {
  std::vector<SourcePoint> points;
  bool is_shared = false;  // Other calls run some of these contexts too.
};

CalledFrom in_contexts_called_from(Solution& solved, const std::vector<SourcePoint>& points,
                                   const std::vector<StatementId>& calls);

}  // namespace aliasfi
