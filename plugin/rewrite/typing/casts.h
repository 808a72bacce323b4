// Finds the chains of casts that bring accesses of two types together.
//
// A *view* is what a pointer was last declared to point to, and how far it has moved since. Views flow along
// copies, and a pointer to a record replaces them by its own. Where a view arrives at another type, leaves
// that lie at equal offsets are joined. The longer the way, the likelier that the analysis has only mixed up
// two callers or two entries of a container, so the more alike the leaves must be:
//
//   within one function      any two
//   through direct calls     those of one scalar type, or two pointers of which one is no field
//   through memory           fields of one name and type, or void * and a pointer of which one is no field
//
// Memory has one set of views for each leaf, so this costs far less than the solve that it prepares.
#pragma once

#include "rewrite/typing/copy_ends.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// The Program's spans must have the rules' types. Returns the transfers whose buffers are seen to hold
// addresses.
HashSet<StatementId> follow_casts(const PreparedProgram& program, const CopyEnds& ends, TypeRules& rules);

}  // namespace aliasfi
