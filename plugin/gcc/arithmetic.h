// What the SSA definitions of a number or a pointer tell about pointer arithmetic with it.
#pragma once

#include <optional>

#include "gcc/types.h"

namespace aliasfi {

// The values that a byte offset may have.
Offsets offsets_of(tree offset);

// Every bit that an integer may have, if it is made of constants by choosing and by `|`.
std::optional<int64_t> possible_bits(tree integer, int depth = 0);

// Whether an integer was made from a pointer in this function.
bool comes_from_pointer(tree integer);
// A sum of the results of strlen, and of a constant that is too small for a header.
bool is_string_length(tree integer);
// An integer that has been widened from one which is too small for an address.
bool is_widened(tree integer);

// Whether base + offset may take its object from the offset, as in a + (b - a).
bool offset_may_rebase(gassign* sum);

// The b of the b - a that an offset is computed from, or null.
tree minuend_in(tree offset);

// Whether an addition is repeated on its own result, as in p++ in a loop or s->cursor++.
bool steps_repeatedly(gassign* sum);

// Whether a number could be a fixed address, such as a device's, rather than a count or a marker.
bool may_be_fixed_address(tree number);

// Whether base + offset may lead from one label to another, as in a jump table of label differences.
bool may_move_label(gassign* sum);

// GCC sends every computed goto of a function through one such variable.
bool is_goto_variable(tree value);

}  // namespace aliasfi
