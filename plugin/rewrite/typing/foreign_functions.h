// Keeps unknown code and a device's code out of the private function pointer fields of firmware.
//
// Firmware keeps the addresses of devices in words and `void *` fields, and copies bytes between its records.
// Where those copies are mixed up, such an address seems to land in a function pointer, and a call through it
// would let its arguments escape. So a private field gets code without a name only from a store that meets
// it. The named functions still travel in every way.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// A function pointer shares its type with the other members of a union, so the loads must be found before the
// rules number the types.
HashSet<RegisterId> find_loaded_functions(const PreparedProgram& program);

void keep_foreign_code_out_of_private_fields(Rewriter& build, const HashSet<RegisterId>& loaded_functions);

}  // namespace aliasfi
