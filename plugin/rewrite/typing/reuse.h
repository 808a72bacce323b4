// Finds the pointers with which a block may begin a second life, as another type. A program shows that in one
// of four ways:
//
//   - a pointer from memory takes the place of a new block, as in `spare ? spare : malloc (size)`;
//   - a call returns an untyped pointer from memory, and is given the size of the record that this becomes;
//   - a pointer is moved on, or is a `char *` from memory, and becomes one to another record, as when that is
//   carved;
//   - a pointer is converted to a record, and written through before it is read through. That is how C gives
//     heap memory a new type. The conversion may be in a function that returns it, and the store in one that
//     it is passed to.
#pragma once

#include "rewrite/prepare/allocators.h"

namespace aliasfi {

// Passes each such pointer through a shift with kReuses.
void mark_reused_blocks(Rewriter& build, const Allocators& allocators);

}  // namespace aliasfi
