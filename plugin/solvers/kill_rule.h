// When an assignment kills: the one rule of bcch, dom, ssa and dense.
#pragma once

#include "solvers/activations.h"

namespace aliasfi {

// Whether the object is one piece of storage whenever a statement can reach it.
bool is_one_location(const Program& program, const Activations& activations, ObjectId object);

// The cell that `store` surely replaces when its pointer is `pointer`, or none. Every cell that it covers
// is killed.
CellId overwritten_cell(Workspace& workspace, const Activations& activations, const Statement& store,
                        AddressId pointer);

}  // namespace aliasfi
