// Turns each target's machine code into a Listing.
#pragma once

#include "binary/elf/instructions.h"
#include "binary/machine/instruction.h"

namespace aliasfi {

// Each describes the instruction that `out` has begun. `handle` is Capstone's.
void decode_x86(size_t handle, const cs_insn& instruction, Listing& out);
void decode_arm(size_t handle, const cs_insn& instruction, bool is_thumb, Listing& out);
void decode_aarch64(const cs_insn& instruction, Listing& out);
// For the instructions that are newer than Capstone 4.
void decode_new_aarch64(uint32_t word, Listing& out);
void decode_new_x86(std::string_view bytes, Listing& out);
bool decode_armv8m(uint32_t first_half, uint32_t second_half, Listing& out);  // Returns whether it is one.

void decode_riscv(const Code& code, const Machine& machine, Listing& out);

void decode(Disassembler& disassembler, const Machine& machine, const Code& code, Listing& out);

}  // namespace aliasfi
