// RV32 and RV64, with their compressed forms.
#include "binary/elf/riscv.h"

#include "binary/machine/decoders.h"

namespace aliasfi {
namespace {

MachineRegister riscv_register(int number) {
  return number == 0 ? kNoRegister : number == 1 ? kLinkRegister : number == 2 ? kStackPointer : number;
}

void jump_and_link(int link, MachineRegister base, int64_t offset, Listing& out) {
  out.branch(link == 0 ? Flow::Jump : link == 1 ? Flow::Call : Flow::Millicode, base, offset);
  if (link > 1) out.set(riscv_register(link), out.last().end());
  if (link == 0 && base == kLinkRegister) out.last().flow = Flow::Return;
}

void shift_left(MachineRegister to, MachineRegister from, int64_t bits, Listing& out) {
  if (bits >= 0 && bits < 31)
    out.sum(to, kNoRegister, 0, from, 1 << bits);
  else
    out.blend(to, from, kNoRegister);
}

void decode_compressed_arithmetic(RiscvWord i, bool is_rv32, Listing& out) {
  const MachineRegister rd = riscv_register(i.bits(11, 7));
  const int64_t small = i.immediate({{12, 12}, {6, 2}});
  const uint64_t pc = out.last().address;
  switch (const int function = i.bits(15, 13)) {
    case 0:  // c.addi, c.nop
      if (rd == kNoRegister) out.last().flow = Flow::Padding;
      return out.sum(rd, rd, small);
    case 1:  // c.jal or c.addiw
      if (!is_rv32) return out.sum(rd, rd, small);
      [[fallthrough]];
    case 5:  // c.j
      return jump_and_link(function == 1, kNoRegister, pc + i.compressed_jump(), out);
    case 2:  // c.li
      return out.set(rd, small);
    case 3:  // c.addi16sp, c.lui
      if (rd != kStackPointer) return out.set(rd, small * 4096);
      return out.sum(rd, rd, i.immediate({{12, 12}, {4, 3}, {5, 5}, {2, 2}, {6, 6}}, 4));
    case 4:
      if (i.bits(11, 10) == 2) return out.mask(8 + i.bits(9, 7), 8 + i.bits(9, 7), small);  // c.andi
      return out.blend(8 + i.bits(9, 7), 8 + i.bits(9, 7),
                       i.bits(11, 10) == 3 ? 8 + i.bits(4, 2) : kNoRegister);
    default:  // c.beqz, c.bnez
      out.branch(Flow::Jump, kNoRegister, pc + i.immediate({{12, 12}, {6, 5}, {2, 2}, {11, 10}, {4, 3}}, 1));
      out.last().is_conditional = true;
  }
}

void decode_compressed_stack(RiscvWord i, bool is_rv32, Listing& out) {
  const MachineRegister rd = riscv_register(i.bits(11, 7));
  const MachineRegister rs = riscv_register(i.bits(6, 2));
  switch (i.bits(15, 13)) {
    case 0:  // c.slli
      return shift_left(rd, rd, i.bits(12, 12) << 5 | i.bits(6, 2), out);
    case 2:  // c.lwsp
      return out.load(rd, 4, kStackPointer, i.bits(3, 2) << 6 | i.bits(12, 12) << 5 | i.bits(6, 4) << 2);
    case 3:  // c.ldsp
      return out.load(is_rv32 ? kNoRegister : rd, 8, kStackPointer,
                      i.bits(4, 2) << 6 | i.bits(12, 12) << 5 | i.bits(6, 5) << 3);
    case 4:
      if (rs != kNoRegister)
        return out.sum(rd, rs, 0, i.bits(12, 12) == 1 ? rd : kNoRegister);      // c.add, c.mv
      if (rd != kNoRegister) return jump_and_link(i.bits(12, 12), rd, 0, out);  // c.jalr, c.jr
      out.last().flow = Flow::Padding;                                          // c.ebreak
      return;
    case 6:  // c.swsp
      return out.store(kStackPointer, i.bits(8, 7) << 6 | i.bits(12, 9) << 2, rs);
    case 7:  // c.sdsp
      return out.store(kStackPointer, i.bits(9, 7) << 6 | i.bits(12, 10) << 3, is_rv32 ? kNoRegister : rs);
    default:
      return;
  }
}

void decode_compressed_memory(RiscvWord i, bool is_rv32, Listing& out) {
  const MachineRegister rd = 8 + i.bits(4, 2);
  const int function = i.bits(15, 13);
  if (i.bits(15, 0) == 0)
    out.last().flow = Flow::Stop;
  else if (function == 0)  // c.addi4spn
    out.sum(rd, kStackPointer,
            i.bits(10, 7) << 6 | i.bits(12, 11) << 4 | i.bits(5, 5) << 3 | i.bits(6, 6) << 2);
  else if (function == 2)  // c.lw
    out.load(rd, 4, 8 + i.bits(9, 7), i.bits(5, 5) << 6 | i.bits(12, 10) << 3 | i.bits(6, 6) << 2);
  else if (function == 3 && !is_rv32)  // c.ld
    out.load(rd, 8, 8 + i.bits(9, 7), i.bits(6, 5) << 6 | i.bits(12, 10) << 3);
  else if (function == 4)
    out.forget(rd);
}

void decode_full(RiscvWord i, Listing& out) {
  const MachineRegister rd = riscv_register(i.bits(11, 7));
  const MachineRegister base = riscv_register(i.bits(19, 15));
  const MachineRegister other = riscv_register(i.bits(24, 20));
  const int function = i.bits(14, 12);
  const int64_t number = i.immediate({{31, 20}});
  const uint64_t pc = out.last().address;
  switch (i.bits(6, 0)) {
    case 0x37:  // lui
      return out.set(rd, i.immediate({{31, 12}}, 12));
    case 0x17:  // auipc
      return out.set(rd, pc + i.immediate({{31, 12}}, 12));
    case 0x6f:  // jal
      return jump_and_link(i.bits(11, 7), kNoRegister, pc + i.jump(), out);
    case 0x67:  // jalr
      return jump_and_link(i.bits(11, 7), base, number, out);
    case 0x63:
      out.last().is_conditional = true;
      return out.branch(Flow::Jump, kNoRegister, pc + i.branch());
    case 0x13:  // addi, andi and the like
    case 0x1b:
      if (rd == kNoRegister) out.last().flow = Flow::Padding;
      if (function == 1 && i.bits(6, 0) == 0x13) return shift_left(rd, base, number, out);
      if (function == 7) return out.mask(rd, base, number);
      return function == 0 ? out.sum(rd, base, number) : out.blend(rd, base, kNoRegister);
    case 0x33:  // add, sub and the like
      if (function != 0 || (i.bits(31, 25) | 0x20) != 0x20) return out.blend(rd, base, other);
      return out.sum(rd, base, 0, other, i.bits(30, 30) == 1 ? -1 : 1);
    case 0x03:
      return out.load(rd, 1 << (function & 3), base, number);
    case 0x23:
      return out.store(base, i.immediate({{31, 25}, {11, 7}}), other);
    case 0x73:  // The system's: mret and sret return, and ecall gives a result.
      if (function == 0 && i.bits(27, 20) == 2) out.last().flow = Flow::SureReturn;
      return out.forget(function == 0 ? 10 : rd);
    case 0x53:  // Floating point. Only comparisons, conversions and moves write a general register.
      return out.forget(i.bits(31, 31) == 1 && i.bits(28, 28) == 0 ? rd : kNoRegister);
    case 0x57:  // Vectors, likewise.
      return out.forget(function == 7 || (function == 2 && i.bits(31, 26) == 0x10) ? rd : kNoRegister);
    case 0x07:
    case 0x0f:
    case 0x27:
    case 0x43:
    case 0x47:
    case 0x4b:
    case 0x4f:
      return;
    case 0x2f:  // Atomics.
    case 0x3b:
      return out.blend(rd, base, other);
    default:
      out.last().flow = Flow::Unreadable;
  }
}

}  // namespace

void decode_riscv(const Code& code, const Machine& machine, Listing& out) {
  for_each_riscv_word(code, [&](RiscvWord word, uint64_t pc, size_t size) {
    out.begin(pc, size);
    const bool is_rv32 = machine.word_size == 4;
    if (size == 4)
      decode_full(word, out);
    else if (word.bits(1, 0) == 0)
      decode_compressed_memory(word, is_rv32, out);
    else if (word.bits(1, 0) == 1)
      decode_compressed_arithmetic(word, is_rv32, out);
    else
      decode_compressed_stack(word, is_rv32, out);
  });
}

}  // namespace aliasfi
