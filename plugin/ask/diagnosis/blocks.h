// The blocks that hold many unrelated records.
#pragma once

#include "ask/diagnosis/cause.h"
#include "driver/analysis.h"

namespace aliasfi {

// One cause for each allocator that hands such blocks out, and one for the blocks that containers have mixed.
std::vector<Cause> find_mixed_blocks(Analysis& analysis);

}  // namespace aliasfi
