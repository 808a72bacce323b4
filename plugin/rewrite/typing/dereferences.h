// A pointer that has been dereferenced as a record points to something that can hold the record.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// Gives the uses that an access dominates a filtered copy of its pointer. Otherwise a free list or a
// container of `void *` would hand every variable that ever comes near it to all its users.
// The filter of a private field also names the objects that `external` stands for, so the access itself uses
// it.
void filter_dereferenced_pointers(PreparedProgram& program);

}  // namespace aliasfi
