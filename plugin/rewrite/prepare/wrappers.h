// Finds allocation wrappers, so that their blocks are named by their callers.
//
// A block is fresh if its address, followed through registers, reaches the function's result and is never
// stored, let out or handed to a callee that keeps it. Nothing else then refers to the block when the
// function returns, so the solvers may rename it there. A function that caches or recycles its block stores
// the address, and fails the test.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

StringId heap_name(Rewriter& build, const Position& line);

// The object for the blocks that the current function allocates at the current position.
ObjectId add_heap_object(Rewriter& build, FunctionId owner, Flags<Role> roles = {});

void find_allocation_wrappers(Rewriter& build);

}  // namespace aliasfi
