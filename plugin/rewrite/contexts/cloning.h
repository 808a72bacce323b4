// Selective context sensitivity. A direct call of a function that would join its callers (see flows.h) goes
// to a copy of that function, and so do the copy's own calls. Each copy has its own blocks, as in Lattner,
// Lenharth and Adve's heap cloning (2007). The solvers see only a larger program.
//
// Calls that pass the same values share a copy, so the members of one container are copied once for it. A
// call through a pointer gets copies of its likely targets (guesses.h). Recursion and whatever exceeds the
// budget go to the source function, as without contexts.
#pragma once

#include <optional>

#include "program/ir/prepared.h"

namespace aliasfi {

struct ContextOptions {
  uint64_t budget = 25;  // How many statements the copies of the program's own functions may add, in percent.
  // A question about the functions `asked` when `calls` run them. Every function between gets a copy for it.
  std::vector<StatementId> calls;
  std::vector<FunctionId> asked;
};

// A function that would join its callers, and still does.
struct JoinedCallers {
  enum class Cause { Recursion, Size, Budget };
  FunctionId function;
  Cause cause;
  uint64_t calls;
};

// Nothing may rewrite the Program's statements afterwards. Those with the most calls come first.
std::vector<JoinedCallers> add_contexts(Rewriter& build, const ContextOptions& options);

}  // namespace aliasfi
