#pragma once

#include <string_view>
#include <vector>

#include "runtime/trace_format.h"

namespace aliasfi {

using TraceRun = std::vector<trace::Record>;

// Throws Error, without a file name.
std::vector<TraceRun> decode_trace(std::string_view bytes);

}  // namespace aliasfi
