// The table from which a Cortex-M takes its reset and its handlers.
#pragma once

#include <map>

#include "binary/machine/image.h"

namespace aliasfi {

constexpr size_t kResetSlot = 1;
constexpr size_t kSystemSlots = 16;   // The devices' interrupts follow.
constexpr size_t kLastFixedSlot = 3;  // The priorities of NMI and HardFault cannot be set.

// The address in each slot that has one. Empty if the file has no such table.
std::map<size_t, uint64_t> read_vector_table(const Image& image);

}  // namespace aliasfi
