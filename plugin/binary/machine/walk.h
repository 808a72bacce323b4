// Follows every path through one function's machine code, to find its frame and where it goes.
#pragma once

#include <set>
#include <string>

#include "binary/machine/image.h"

namespace aliasfi {

// A call, or a jump that leaves the function.
struct Branch {
  enum class Kind { Direct, Import, Pointer };
  Kind kind = Kind::Pointer;
  uint64_t target = 0;  // For an import, the address of the word that the loader fills.
  bool is_tail = false;
  int64_t held = 0;                  // Of a tail call: the bytes that stay in use.
  bool is_return = false;            // By its shape. It goes to an address that the function has fetched.
  bool is_through_register = false;  // The walk may still know where it goes.
};

struct Walk {
  int64_t frame = 0;       // From the stack pointer before the call.
  int64_t seen_frame = 0;  // The part of it that is no estimate.
  bool is_dynamic = false;
  bool returns = false;
  bool uses_floating_point = false;
  std::optional<uint64_t> unreadable;  // The address of an instruction that is not understood.
  std::vector<Branch> branches;
  // What it makes a Cortex-M's vector table. Nothing stands for an address that is not known.
  std::set<std::optional<uint64_t>> vector_tables;
};

Walk walk_function(Image& image, uint64_t entry);

}  // namespace aliasfi
