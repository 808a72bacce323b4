#pragma once

#include "program/ir/program.h"

namespace aliasfi {

// The first invariant that a unit breaks, or null. Code past the reader indexes without checking.
const char* find_fault(const Program& program);

}  // namespace aliasfi
