// The sources of `external`.
#pragma once

#include "ask/diagnosis/cause.h"
#include "driver/analysis.h"

namespace aliasfi {

// Those that reach a call or a dereference. Sources with one remedy are one cause.
std::vector<Cause> find_sources_of_external(Analysis& analysis);

}  // namespace aliasfi
