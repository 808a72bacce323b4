// The table from which a Cortex-M takes its reset and its handlers.
#pragma once

#include <map>

#include "binary/machine/image.h"

namespace aliasfi {

constexpr size_t kResetSlot = 1;
constexpr size_t kSystemSlots = 16;   // The devices' interrupts follow.
constexpr size_t kLastFixedSlot = 3;  // The priorities of NMI and HardFault cannot be set.

constexpr uint64_t kTableAlignment = 128;
constexpr int64_t kTableRegister = 0xe000ed08;  // VTOR, which tells the processor where the table is.

std::optional<uint64_t> find_vector_table(const Image& image);
// The address in each slot that has one.
std::map<size_t, uint64_t> read_vector_table(const Image& image, uint64_t start);

}  // namespace aliasfi
