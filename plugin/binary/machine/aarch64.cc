#include <capstone/capstone.h>

#include "base/support/algorithm.h"
#include "binary/machine/decoders.h"

namespace aliasfi {
namespace {

MachineRegister aarch64_register(unsigned name) {
  if (name >= ARM64_REG_X0 && name <= ARM64_REG_X28) return name - ARM64_REG_X0;
  if (name >= ARM64_REG_W0 && name <= ARM64_REG_W29) return name - ARM64_REG_W0;
  if (name == ARM64_REG_X29) return 29;
  if (name == ARM64_REG_X30 || name == ARM64_REG_W30) return kLinkRegister;
  return name == ARM64_REG_SP || name == ARM64_REG_WSP ? kStackPointer : kNoRegister;
}

class Aarch64Decoder {
 public:
  Aarch64Decoder(const cs_insn& instruction, Listing& out)
      : instruction_(instruction),
        a64_(instruction.detail->arm64),
        operands_(a64_.operands, a64_.op_count),
        out_(out) {}

  void run() {
    if (!decode_flow() && !operands_.empty() && !decode_transfer() && !decode_arithmetic()) decode_other();
  }

 private:
  bool is(std::initializer_list<arm64_insn> ids) const {
    return contains(ids, static_cast<arm64_insn>(instruction_.id));
  }
  static int64_t number_of(const cs_arm64_op& operand) {
    return static_cast<uint64_t>(operand.imm)
           << (operand.shift.type == ARM64_SFT_LSL ? operand.shift.value : 0);
  }

  void move(MachineRegister to, const cs_arm64_op& from) {
    if (from.type == ARM64_OP_IMM)
      out_.set(to, number_of(from));
    else if (from.type == ARM64_OP_REG && from.shift.type == ARM64_SFT_INVALID &&
             aarch64_register(from.reg) != kNoRegister)
      out_.sum(to, aarch64_register(from.reg), 0);
    else
      out_.blend(to, from.type == ARM64_OP_REG ? aarch64_register(from.reg) : kNoRegister, kNoRegister);
  }

  bool decode_flow() {
    Instruction& own = out_.last();
    const bool tests = is({ARM64_INS_CBZ, ARM64_INS_CBNZ, ARM64_INS_TBZ, ARM64_INS_TBNZ});
    if (is({ARM64_INS_RET})) {
      out_.branch(Flow::Return, operands_.empty() ? kLinkRegister : aarch64_register(operands_[0].reg));
    } else if (is({ARM64_INS_ERET})) {
      own.flow = Flow::SureReturn;
    } else if (is({ARM64_INS_NOP, ARM64_INS_BRK, ARM64_INS_HLT})) {
      own.flow = Flow::Padding;
    } else if ((tests || is({ARM64_INS_B, ARM64_INS_BR, ARM64_INS_BL, ARM64_INS_BLR})) &&
               !operands_.empty()) {
      move(kBranchTarget, operands_.back());
      own.flow = is({ARM64_INS_BL, ARM64_INS_BLR}) ? Flow::Call : Flow::Jump;
      own.is_conditional = tests || (a64_.cc != ARM64_CC_INVALID && a64_.cc != ARM64_CC_AL);
    }
    return own.flow != Flow::Next;
  }

  bool decode_transfer() {
    const auto memory = std::ranges::find(operands_, ARM64_OP_MEM, &cs_arm64_op::type);
    if (memory == operands_.end()) return false;
    const MachineRegister base = aarch64_register(memory->mem.base);
    out_.sum(kScratch, base, 0);
    if (memory + 1 != operands_.end() && memory[1].type == ARM64_OP_IMM)
      out_.sum(base, base, memory[1].imm);
    else if (memory + 1 != operands_.end())
      out_.blend(base, base, kNoRegister);
    else if (std::string_view(instruction_.op_str).ends_with('!'))
      out_.sum(base, base, memory->mem.disp);
    const MachineRegister index = aarch64_register(memory->mem.index);
    int64_t at = memory->mem.disp;
    for (const cs_arm64_op& operand : std::span(operands_.begin(), memory)) {
      const MachineRegister reg = operand.type == ARM64_OP_REG ? aarch64_register(operand.reg) : kNoRegister;
      const size_t size = operand.reg >= ARM64_REG_W0 && operand.reg <= ARM64_REG_W30 ? 4 : 8;
      if (is({ARM64_INS_LDR, ARM64_INS_LDP, ARM64_INS_LDUR}))
        out_.load(reg, size, kScratch, at, index, 1 << (memory->shift.value & 7));
      else if (is({ARM64_INS_STR, ARM64_INS_STP, ARM64_INS_STUR}))
        index == kNoRegister ? out_.store(kScratch, at, reg) : out_.touch(kScratch, at);
      else if (instruction_.mnemonic[0] == 'l' ||
               std::string_view(instruction_.mnemonic).find('x') != SIZE_MAX)
        out_.forget(reg);
      at += size;
    }
    return true;
  }

  bool decode_arithmetic() {
    if (operands_.size() < 2 || operands_[0].type != ARM64_OP_REG) return false;
    const MachineRegister to = aarch64_register(operands_[0].reg);
    const cs_arm64_op& last = operands_.back();
    const bool has_number = last.type == ARM64_OP_IMM;
    if (is({ARM64_INS_MOV, ARM64_INS_MOVZ, ARM64_INS_ADR, ARM64_INS_ADRP})) {
      move(to, last);
    } else if (is({ARM64_INS_MOVK}) && has_number) {
      out_.mask(to, to, ~(uint64_t{0xffff} << last.shift.value));
      out_.sum(to, to, number_of(last));
    } else if (is({ARM64_INS_LDR}) && has_number) {
      out_.load(to, operands_[0].reg >= ARM64_REG_W0 && operands_[0].reg <= ARM64_REG_W30 ? 4 : 8,
                kNoRegister, last.imm);
    } else if (is({ARM64_INS_ADD, ARM64_INS_SUB}) && operands_.size() == 3) {
      move(kScratch, last);
      out_.sum(to, aarch64_register(operands_[1].reg), 0, kScratch, is({ARM64_INS_ADD}) ? 1 : -1);
    } else if (is({ARM64_INS_AND, ARM64_INS_ORR}) && has_number && operands_.size() == 3 &&
               is({ARM64_INS_AND}) != (operands_[1].reg == ARM64_REG_XZR)) {
      is({ARM64_INS_AND}) ? out_.mask(to, aarch64_register(operands_[1].reg), last.imm)
                          : out_.set(to, last.imm);
    } else {
      return false;
    }
    return true;
  }

  void decode_other() {
    if (is({ARM64_INS_CMP, ARM64_INS_CMN, ARM64_INS_TST, ARM64_INS_CCMP, ARM64_INS_CCMN})) return;
    if (is({ARM64_INS_SVC})) return out_.forget(0);
    std::array<MachineRegister, 2> sources = {kNoRegister, kNoRegister};
    for (const cs_arm64_op& operand : operands_)
      if (operand.type == ARM64_OP_REG) sources = {sources[1], aarch64_register(operand.reg)};
    if (operands_[0].type == ARM64_OP_REG)
      out_.blend(aarch64_register(operands_[0].reg), sources[0], sources[1]);
  }

  const cs_insn& instruction_;
  const cs_arm64& a64_;
  std::span<const cs_arm64_op> operands_;
  Listing& out_;
};

}  // namespace

void decode_aarch64(const cs_insn& instruction, Listing& out) { Aarch64Decoder(instruction, out).run(); }

// These are mostly atomics and SVE. Their registers are in the usual fields, where 31 may be the stack
// pointer.
void decode_new_aarch64(uint32_t word, Listing& out) {
  const bool is_branch = (word >> 26 & 7) == 5;
  const bool is_authenticated_return = (word | 0x400) == 0xd65f0fff;
  const bool is_atomic = (word & 0x3f200c00) == 0x38200000 || (word & 0x3f207c00) == 0x08207c00;
  // Of SVE, only addvl and addpl write the stack pointer.
  const bool is_plain_sve = (word >> 25 & 15) == 2 && (word & 0xff20f000) != 0x04205000;
  if (is_authenticated_return) return out.branch(Flow::Return, kLinkRegister);
  if (word == 0)
    out.last().flow = Flow::Padding;
  else if (is_branch || (!is_atomic && !is_plain_sve && ((word & 31) == 31 || (word >> 5 & 31) == 31)))
    out.last().flow = Flow::Unreadable;
  for (const uint32_t field : {word & 31, word >> 16 & 31})
    if (field < 30) out.forget(field);
}

}  // namespace aliasfi
