// Gives a finished C++ object only its own class's table.
//
// The constructor of a base class, and every destructor, store a table pointer that holds only while they
// run. Such a store gets a type of its own, which only the functions that can run meanwhile also read. If
// none of those reads a table pointer, nothing is stored. If another thread might, the store stays as it is.
//
// A constructor serves both for bases and for whole objects. So it gets `this` once more, as its static
// chain, from the callers that make a whole object, and stores the lasting pointer through that.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// After the models, and before the roots and the types are settled.
void separate_unfinished_objects(Rewriter& build, bool has_unknown_callers);

}  // namespace aliasfi
