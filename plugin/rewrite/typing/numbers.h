// Numbers are not addresses.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// Cuts every flow into or out of a narrow register or a number in memory. What remains of them are the bytes
// that travel unchanged from a raw load to a raw store.
void drop_numbers(PreparedProgram& program);

}  // namespace aliasfi
