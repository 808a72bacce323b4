// Takes a memory reference apart into a base and the bytes that it touches.
#pragma once

#include "gcc/types.h"

namespace aliasfi {

struct Reference {
  tree base;  // A declaration, a constant, or a MEM_REF whose own offset is in `span` already.
  Span span;
  bool whole_bytes = true;  // Not a bit-field, and not of unknown size.
  bool names_member = false;
};

// With `for_address`, the span has size 1 and an index may be one past the end of its array.
Reference decompose(tree ref, bool for_address, Types& types);

// Whether an operand reads or writes memory, rather than being a register, a constant or a part of one.
bool is_in_memory(tree operand);

}  // namespace aliasfi
