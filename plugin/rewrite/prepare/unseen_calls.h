#pragma once

#include "rewrite/prepare/world.h"

namespace aliasfi {

// Adds the calls that GIMPLE does not show: from an asm statement to each function that it names, and those
// that GCC added after the pass. Their `via` is "asm", "gcc", or the foreign function that GCC calls on the
// way. An asm statement also lets out every symbol that it names.
void add_unseen_calls(Rewriter& build, const World& world);

// A call by other code than the program's, which passes `passed` for every parameter, any number of times.
void call_from_outside(Rewriter& build, const std::vector<ObjectId>& callees, Operand passed, ObjectId via,
                       SiteId site = {});

}  // namespace aliasfi
