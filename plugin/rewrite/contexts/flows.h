// Finds the functions through which one caller's pointers would reach another caller.
//
// These are the flows of Li, Tan, Moller and Smaragdakis ("Precision-guided context sensitivity", 2018),
// found in each function alone, callees first: an input is returned, is stored in what another input points
// to, or is called with another. A block that the function hands to its caller counts as an input. A mistake
// here costs precision or time, and never a fact.
#pragma once

#include <algorithm>
#include <array>

#include "program/ir/prepared.h"

namespace aliasfi {

// A bit for each parameter. The last ones share a bit.
using Inputs = uint32_t;
constexpr Inputs kHiddenInputs = 1U << 30;  // The return slot, the static chain and the extra arguments.
constexpr Inputs kOwnBlock = 1U << 31;
constexpr Inputs input_at(size_t place) { return 1U << std::min<size_t>(place, 29); }

struct Flows {
  Inputs returned = 0;
  Inputs mixed = 0;
  bool is_generic = false;  // It moves `void *`, takes a callback, or is a template of the library's.
  // A copy calls copies of the functions before it. A later one closes a cycle.
  uint32_t place = 0;
  uint64_t weight = 0;          // Its statements, with those of the callees that a copy of it would copy too.
  uint64_t from_libraries = 0;  // The part of that which is in system headers.
  bool is_too_large = false;
  bool is_constructor = false;  // Only the further blocks that it puts into its result make it worth a copy.
  // An allocator's blocks are named by its callers. These are the blocks that it returns as `void *` or
  // through a parameter, and the calls whose blocks it passes on in that way.
  std::vector<ObjectId> handed_out;
  std::vector<StatementId> handed_on;
  Inputs handed_through = 0;
  bool hands_out_result = false;

  bool joins_callers() const { return (returned | mixed) != 0; }
  bool allocates() const { return ((returned | mixed) & kOwnBlock) != 0; }
  bool is_copied() const { return joins_callers() && !is_too_large; }
};

// Calls `visit` for what the call passes as any of these inputs of its callee.
template <class Visit>
void for_each_passed(const Call& call, const Function& callee, Inputs wanted, Visit visit) {
  for (size_t i = 0; i < call.arguments.size(); ++i)
    if (((i < callee.parameters.size() ? input_at(i) : kHiddenInputs) & wanted) != 0)
      std::ranges::for_each(call.arguments[i].parts, visit);
  if ((wanted & kHiddenInputs) != 0)
    std::ranges::for_each(std::array{call.return_slot, call.static_chain}, visit);
}

// None unless the statement is a call that may go to a copy.
FunctionId copyable_callee(const PreparedProgram& program, const Statement& statement);

Table<FunctionId, Flows> find_flows(const PreparedProgram& program);

}  // namespace aliasfi
