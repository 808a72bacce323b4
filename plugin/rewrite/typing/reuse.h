// Finds the records that the program may put into a block of another type. It shows that in one of five ways:
//
//   - a pointer from memory takes the place of a new block, as in `spare ? spare : malloc (size)`;
//   - a call returns an untyped pointer from memory, and is given the size of the record that this becomes;
//   - a pointer is moved on, or is a `char *` from memory, and becomes one to another record;
//   - a pointer is converted to a record, and written through before it is read through. That is how C gives
//     heap memory a new type. The conversion may be in a function that returns it, and the store in one that
//     it is passed to;
//   - a `void *` from memory is stored as a pointer to a record, so that its first use is out of sight.
//
// Any block with room then holds such a record. The pointer itself is marked too, for text, and for the
// places that do not show one record.
#pragma once

#include "rewrite/prepare/allocators.h"

namespace aliasfi {

// Lists the records in `reused_as`, and passes each such pointer through a shift with kReuses.
void mark_reused_blocks(Rewriter& build, const Allocators& allocators);

}  // namespace aliasfi
