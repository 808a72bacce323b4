// A heap block has the layout of the type that its allocating call's result becomes, until it is handed out
// again.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// Fills in PreparedProgram::block_layouts, and gives each pointer that may be a block's second use a shift
// with kReuses. The wrappers must have been found, and the types not yet be settled.
void lay_out_blocks(Rewriter& build);

}  // namespace aliasfi
