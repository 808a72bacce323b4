#include "binary/machine/decoders.h"

#include <elf.h>

namespace aliasfi {

void decode(Disassembler& disassembler, const Machine& machine, const Code& code, Listing& out) {
  if (machine.number == EM_RISCV) return decode_riscv(code, machine, out);
  const size_t handle = disassembler.handle_for(code.is_thumb);
  disassembler.for_each(code, [&](const cs_insn* instruction, uint64_t address, size_t size) {
    out.begin(address, std::min<size_t>(size, UINT8_MAX));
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
