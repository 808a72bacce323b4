// When an assignment kills: the one rule of bcch, dom, ssa and dense. It must overwrite all of one concrete
// location.
#pragma once

#include "solve/engine/activations.h"

namespace aliasfi {

// Whether the object is one piece of storage whenever a statement can reach it.
bool is_one_location(const PreparedProgram& program, const Activations& activations, ObjectId object);
// The same for what can be known before any solve: neither a local nor a thread-local is.
bool is_always_one_location(const Object& object);

// The cell of which an access at `pointer` surely covers every byte, or none.
CellId covered_cell(Workspace& workspace, SpanId span, AddressId pointer);

// The cell that `store` surely replaces when its pointer is `pointer`, or none. Every cell that it covers
// is killed.
CellId overwritten_cell(Workspace& workspace, const Activations& activations, const Statement& store,
                        AddressId pointer);

}  // namespace aliasfi
