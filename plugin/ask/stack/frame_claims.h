// Settles a routine's frame by the claims about it and about the functions that were inlined into it.
#pragma once

#include <functional>

#include "ask/stack/claim_index.h"

namespace aliasfi {

void apply_frame_claims(Routine& routine, const ClaimIndex& claims,
                        const std::function<bool()>& has_inlined_calls, std::vector<std::string>& warnings);

}  // namespace aliasfi
