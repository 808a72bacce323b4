#include "binary/machine/decoders.h"

#include <elf.h>

#include <bit>

namespace aliasfi {
namespace {

// How many of the following instructions this one makes conditional, if it is Thumb's IT.
int length_of_it_block(uint32_t half) {
  return (half & 0xff00) == 0xbf00 && (half & 0xf) != 0 ? 4 - std::countr_zero(half) : 0;
}

}  // namespace

void decode(Disassembler& disassembler, const Machine& machine, const Code& code, Listing& out) {
  if (machine.number == EM_RISCV) return decode_riscv(code, machine, out);
  const size_t handle = disassembler.handle_for(code.is_thumb);
  int left_in_it_block = 0;
  disassembler.for_each(code, [&](const cs_insn* instruction, uint64_t address, size_t size) {
    out.begin(address, std::min<size_t>(size, UINT8_MAX));
    if (machine.is_armv8m && code.is_thumb) {
      const auto half = [&](uint64_t at) {
        return static_cast<uint32_t>(number_at(code.section, at, 2, machine.has_big_endian_code).value_or(0));
      };
      const bool is_conditional = left_in_it_block > 0;
      left_in_it_block = std::max(left_in_it_block - 1, length_of_it_block(half(address)));
      if (decode_armv8m(half(address), half(address + 2), out)) {
        out.last().is_conditional |= is_conditional;
        return;
      }
    }
    if (!instruction && machine.number == EM_AARCH64)
      decode_new_aarch64(number_at(code.section, address, 4, false).value_or(0), out);
    else if (!instruction && machine.number == EM_X86_64)
      decode_new_x86(code.bytes().substr(address - code.first), out);
    else if (!instruction)
      out.last().flow = Flow::Unreadable;
    else if (machine.number == EM_X86_64)
      decode_x86(handle, *instruction, out);
    else if (machine.number == EM_AARCH64)
      decode_aarch64(*instruction, out);
    else
      decode_arm(handle, *instruction, code.is_thumb, out);
  });
}

}  // namespace aliasfi
