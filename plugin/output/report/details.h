// The lines that the `details` dump adds to each function: its constraints and the solver's own sets.
#pragma once

#include "ask/naming/names.h"

namespace aliasfi {

Table<FunctionId, std::vector<std::string>> details_of(Solution& solution, Names& names);

}  // namespace aliasfi
