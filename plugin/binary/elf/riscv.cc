// The instructions of RV32 and RV64 that branch or build an address, with their compressed forms.
#include "binary/elf/riscv.h"

namespace aliasfi {
namespace {

constexpr int kZero = 0, kReturnAddress = 1, kGlobalPointer = 3, kMillicodeLink = 5;

void read_compressed(RiscvWord i, uint64_t pc, bool is_rv32, Findings& found) {
  const int quadrant = i.bits(1, 0);
  const int function = i.bits(15, 13);
  const int rd = i.bits(11, 7);
  if (quadrant == 1 && (function == 5 || (function == 1 && is_rv32))) {  // c.j, c.jal
    found.mention(pc + i.compressed_jump(), Mention::Kind::Branch);
  } else if (quadrant == 1 && function == 3) {  // c.lui
    found.upper_half(rd, i.immediate({{12, 12}, {6, 2}}, 12));
  } else if (quadrant == 2 && function == 4 && i.bits(6, 2) != 0) {  // c.mv, c.add
    found.copy(rd, i.bits(6, 2));
  } else if (quadrant == 2 && function == 4 && rd != kZero) {  // c.jr, c.jalr
    found.branches_indirectly |= i.bits(12, 12) == 1 || (rd != kReturnAddress && rd != kMillicodeLink);
  }
}

void read_full(RiscvWord i, uint64_t pc, bool follows_auipc, Findings& found) {
  const int rd = i.bits(11, 7);
  const int base = i.bits(19, 15);
  switch (i.bits(6, 0)) {
    case 0x37:  // lui
      return found.upper_half(rd, i.immediate({{31, 12}}, 12));
    case 0x17:  // auipc
      return found.upper_half(rd, pc + i.immediate({{31, 12}}, 12));
    case 0x6f:  // jal
      return found.mention(pc + i.jump(), Mention::Kind::Branch);
    case 0x63:  // conditional branches
      return found.mention(pc + i.branch(), Mention::Kind::Branch);
    case 0x67:  // jalr
      if (follows_auipc || base == kZero)
        return found.lower_half(base, i.immediate({{31, 20}}), Mention::Kind::Branch);
      found.branches_indirectly |= rd != kZero || (base != kReturnAddress && base != kMillicodeLink);
      return found.lower_half(base, i.immediate({{31, 20}}), Mention::Kind::Guess);
    case 0x13:  // addi
      if (i.bits(14, 12) != 0) return;
      if (i.bits(31, 20) == 0) found.copy(rd, base);
      [[fallthrough]];
    case 0x03:  // loads
    case 0x07:
      return found.lower_half(base, i.immediate({{31, 20}}),
                              base == kZero ? Mention::Kind::Guess : Mention::Kind::Address);
    case 0x23:  // stores
    case 0x27:
      return found.lower_half(base, i.immediate({{31, 25}, {11, 7}}));
    default:
      return;
  }
}

}  // namespace

void read_riscv(const Code& code, const Machine& machine, std::optional<uint64_t> global_pointer,
                Findings& found) {
  // The linker drops the upper half of an address that is near one of these.
  if (machine.has_addresses_in_code) found.upper_half(kZero, 0);
  if (global_pointer) found.upper_half(kGlobalPointer, *global_pointer);
  bool follows_auipc = false;
  for_each_riscv_word(code, [&](RiscvWord word, uint64_t pc, size_t size) {
    if (size == 2)
      read_compressed(word, pc, machine.word_size == 4, found);
    else
      read_full(word, pc, follows_auipc, found);
    follows_auipc = word.bits(6, 0) == 0x17;
  });
}

}  // namespace aliasfi
