// Adds the recorder's calls to a unit. Addresses and sizes come from GCC's own view of each reference and
// from the running program, never from the Program, so that a trace cannot share a mistake with it.
#pragma once

#include "program/ir/binding.h"
#include "runtime/trace_format.h"

#include "gcc/lower.h"

namespace aliasfi {

void instrument(const Lowered& lowered, uint32_t stamp);

}  // namespace aliasfi
