// Gives the answers of a Program with contexts in source terms: each is the union over a function's copies,
// and names the source's functions and locals.
#pragma once

#include "solve/engine/solution.h"

namespace aliasfi {

// The same targets, with each copy of a function or a local replaced by its source.
Set source_addresses(Workspace& workspace, Set addresses);

std::shared_ptr<Solution> in_source_terms(std::shared_ptr<Solution> by_context);

}  // namespace aliasfi
