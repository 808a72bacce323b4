// 32-bit ARM and Thumb.
#include <capstone/capstone.h>

#include "base/support/algorithm.h"
#include "binary/machine/decoders.h"

namespace aliasfi {
namespace {

// What is written to the pc is a branch's target.
MachineRegister arm_register(int name) {
  if (name >= ARM_REG_R0 && name <= ARM_REG_R12) return name - ARM_REG_R0;
  return name == ARM_REG_SP   ? kStackPointer
         : name == ARM_REG_LR ? kLinkRegister
         : name == ARM_REG_PC ? kBranchTarget
                              : kNoRegister;
}

class ArmDecoder {
 public:
  ArmDecoder(size_t handle, const cs_insn& instruction, bool is_thumb, Listing& out)
      : handle_(handle),
        instruction_(instruction),
        arm_(instruction.detail->arm),
        operands_(arm_.operands, arm_.op_count),
        name_(instruction.mnemonic),
        is_thumb_(is_thumb),
        out_(out) {}

  void run() {
    if (is({ARM_INS_IT})) return;
    out_.last().is_conditional = arm_.cc != ARM_CC_AL && arm_.cc != ARM_CC_INVALID;
    out_.last().uses_floating_point = name_.starts_with('v');
    if (decode_flow() || operands_.empty()) return;
    if (!decode_list() && !decode_transfer() && !decode_arithmetic()) decode_other();
    if (out_.last().flow == Flow::Next &&
        any_of(out_.operations_of(out_.last()), [](const Operation& o) { return o.to == kBranchTarget; }))
      branch(Flow::Jump);
  }

 private:
  bool is(std::initializer_list<arm_insn> ids) const {
    return contains(ids, static_cast<arm_insn>(instruction_.id));
  }
  bool is_register(size_t operand, arm_reg name) const {
    return operand < operands_.size() && operands_[operand].type == ARM_OP_REG &&
           operands_[operand].reg == name;
  }
  uint64_t pc() const { return instruction_.address + (is_thumb_ ? 4 : 8); }

  // Before ARMv5, a call through a register is `mov lr, pc` and a jump.
  void branch(Flow flow) {
    const std::vector<Instruction>& all = out_.instructions;
    const auto links = [&](const Operation& o) {
      return o.kind == Operation::Kind::Sum && o.to == kLinkRegister && o.base == kNoRegister &&
             o.number == static_cast<int64_t>(all.back().end());
    };
    out_.last().flow = all.size() > 1 && any_of(out_.operations_of(all.end()[-2]), links) ? Flow::Call : flow;
  }

  // ARMv4's `popeq {lr}; bxeq lr`. The walk does not know that both run, or neither.
  bool follows_conditional_pop() const {
    const std::vector<Instruction>& all = out_.instructions;
    return all.size() > 1 && all.back().is_conditional && all.end()[-2].is_conditional &&
           any_of(out_.operations_of(all.end()[-2]),
                  [](const Operation& o) { return o.to == kStackPointer; });
  }

  bool decode_flow() {
    if (is({ARM_INS_UDF, ARM_INS_TRAP})) {
      out_.last().flow = Flow::Stop;
    } else if (is({ARM_INS_NOP, ARM_INS_BKPT}) || is_filler()) {
      out_.last().flow = Flow::Padding;
    } else if (is({ARM_INS_TBB, ARM_INS_TBH})) {
      out_.last().flow = Flow::TableJump;
    } else if (is({ARM_INS_ERET}) || name_.starts_with("rfe") ||
               (is({ARM_INS_MOV, ARM_INS_SUB}) && is_register(0, ARM_REG_PC) && name_.substr(3, 1) == "s")) {
      out_.last().flow = Flow::SureReturn;
    } else if ((is({ARM_INS_BX}) && is_register(0, ARM_REG_LR)) ||
               (is({ARM_INS_MOV, ARM_INS_SUB}) && is_register(0, ARM_REG_PC) && is_register(1, ARM_REG_LR))) {
      out_.branch(follows_conditional_pop() ? Flow::SureReturn : Flow::Return, kLinkRegister);
    } else if (is({ARM_INS_B, ARM_INS_BL, ARM_INS_BLX, ARM_INS_BX, ARM_INS_CBZ, ARM_INS_CBNZ}) &&
               !operands_.empty()) {
      move(kBranchTarget, operands_.back());
      branch(is({ARM_INS_BL, ARM_INS_BLX}) ? Flow::Call : Flow::Jump);
      out_.last().is_conditional |= is({ARM_INS_CBZ, ARM_INS_CBNZ});
    }
    return out_.last().flow != Flow::Next;
  }

  // Zeros, or a register that is moved to itself.
  bool is_filler() const {
    return !any_of(std::span(instruction_.bytes, instruction_.size),
                   [](uint8_t byte) { return byte != 0; }) ||
           (is({ARM_INS_MOV}) && operands_.size() == 2 && operands_[0].reg != ARM_REG_PC &&
            is_register(1, static_cast<arm_reg>(operands_[0].reg)) &&
            operands_[1].shift.type == ARM_SFT_INVALID);
  }

  void move(MachineRegister to, const cs_arm_op& from) {
    if (from.type == ARM_OP_IMM)
      out_.set(to, from.imm);
    else if (from.type != ARM_OP_REG)
      out_.forget(to);
    else if (from.reg == ARM_REG_PC)
      out_.set(to, pc());
    else if (from.shift.type == ARM_SFT_INVALID && arm_register(from.reg) != kNoRegister)
      out_.sum(to, arm_register(from.reg), 0);
    else
      out_.blend(to, arm_register(from.reg), kNoRegister);
  }

  bool decode_list() {
    if (name_.starts_with("srs")) {
      out_.sum(kStackPointer, kStackPointer, -8);
      return true;
    }
    const bool pushes = is({ARM_INS_PUSH, ARM_INS_VPUSH});
    const bool pops = is({ARM_INS_POP, ARM_INS_VPOP});
    const std::string_view stem = name_.substr(name_.starts_with('v') || name_.starts_with('f'));
    const bool loads = pops || stem.starts_with("ldm");
    if (!pushes && !loads && !stem.starts_with("stm")) return false;
    const MachineRegister base = pushes || pops ? kStackPointer : arm_register(operands_[0].reg);
    const std::span list = operands_.subspan(!pushes && !pops);
    if (list.empty()) return false;
    const int64_t width = list[0].reg >= ARM_REG_D0 && list[0].reg <= ARM_REG_D31 ? 8 : 4;
    const int64_t size = width * static_cast<int64_t>(list.size());
    const std::string_view order = pushes ? "db" : pops ? "ia" : stem.substr(3, 2);
    const bool descends = order == "db" || order == "da";
    out_.sum(kScratch, base, (descends ? -size : 0) + (order == "da" || order == "ib" ? 4 : 0));
    if (pushes || pops || arm_.writeback || std::string_view(instruction_.op_str).find('!') != name_.npos)
      out_.sum(base, base, descends ? -size : size);
    for (size_t i = 0; i < list.size(); ++i) {
      const MachineRegister reg = arm_register(list[i].reg);
      if (loads)
        out_.load(reg, width, kScratch, width * i);
      else
        out_.store(kScratch, width * i, reg == kBranchTarget ? kNoRegister : reg);
      if (loads && reg == kBranchTarget && (base == kStackPointer || list.size() > 1))
        out_.last().flow =
            std::string_view(instruction_.op_str).ends_with('^') ? Flow::SureReturn : Flow::Return;
    }
    return true;
  }

  // What an index register is multiplied by. None for a shift to the right.
  std::optional<int32_t> scale_of(const cs_arm_op& memory) const {
    const uint32_t bits = std::max<uint32_t>(memory.shift.value, memory.mem.lshift);
    if ((memory.shift.type != ARM_SFT_INVALID && memory.shift.type != ARM_SFT_LSL) || bits > 30)
      return std::nullopt;
    return (std::string_view(instruction_.op_str).find(", -") == name_.npos ? 1 : -1) * (1 << bits);
  }

  bool decode_transfer() {
    const auto memory = std::ranges::find(operands_, ARM_OP_MEM, &cs_arm_op::type);
    if (memory == operands_.end()) return false;
    const bool is_literal = memory->mem.base == ARM_REG_PC;
    const MachineRegister base = is_literal ? kNoRegister : arm_register(memory->mem.base);
    const MachineRegister index = arm_register(memory->mem.index);
    // Capstone gives the sign in one of two ways, and sometimes only in the text.
    const bool subtracts = std::string_view(instruction_.op_str).find("#-") != name_.npos;
    const auto with_sign = [&](int64_t number) { return subtracts ? -std::abs(number) : number; };
    const int64_t offset = with_sign(memory->mem.disp) + (is_literal ? pc() / 4 * 4 : 0);
    const bool is_post_indexed = memory + 1 != operands_.end();
    const bool is_pre_indexed = std::string_view(instruction_.op_str).ends_with('!');
    out_.sum(kScratch, base, 0);
    if (is_post_indexed && memory[1].type == ARM_OP_IMM)
      out_.sum(base, base, with_sign(memory[1].imm));
    else if (is_post_indexed || (is_pre_indexed && (index != kNoRegister || name_.starts_with('v'))))
      out_.blend(base, base, kNoRegister);
    else if (is_pre_indexed)
      out_.sum(base, base, offset);
    const std::optional<int32_t> scale = index == kNoRegister ? 1 : scale_of(*memory);
    int64_t at = offset;
    for (const cs_arm_op& operand : std::span(operands_.begin(), memory)) {
      const MachineRegister reg = operand.type == ARM_OP_REG ? arm_register(operand.reg) : kNoRegister;
      if (reg == kBranchTarget && base == kStackPointer && is_post_indexed) out_.last().flow = Flow::Return;
      if (is({ARM_INS_LDR, ARM_INS_LDRD}) && scale)
        out_.load(reg, 4, kScratch, at, index, *scale);
      else if (is({ARM_INS_STR, ARM_INS_STRD}) && index == kNoRegister && reg != kBranchTarget)
        out_.store(kScratch, at, reg);
      else if (is({ARM_INS_STR, ARM_INS_STRD}))
        out_.touch(kScratch, at);
      else if (name_.starts_with("ld") || name_.starts_with("sw") || name_.find("ex") != name_.npos)
        out_.forget(reg);
      at += 4;
    }
    return true;
  }

  bool decode_arithmetic() {
    if (operands_.size() < 2 || operands_.size() > 3 || operands_[0].type != ARM_OP_REG ||
        operands_.end()[-2].type != ARM_OP_REG)
      return false;
    const MachineRegister to = arm_register(operands_[0].reg);
    const cs_arm_op& left = operands_.end()[-2];
    const cs_arm_op& right = operands_.back();
    const MachineRegister source = arm_register(left.reg);
    const bool has_number = right.type == ARM_OP_IMM;
    const int sign = is({ARM_INS_SUB, ARM_INS_SUBW}) ? -1 : 1;
    if (is({ARM_INS_MOV, ARM_INS_MOVW}) && operands_.size() == 2) {
      move(to, right);
    } else if (is({ARM_INS_ADD, ARM_INS_ADDW, ARM_INS_SUB, ARM_INS_SUBW, ARM_INS_ADR})) {
      const bool is_from_pc = left.reg == ARM_REG_PC || is({ARM_INS_ADR});
      move(kScratch, right);
      out_.sum(to, is_from_pc ? kNoRegister : source,
               !is_from_pc  ? 0
               : has_number ? pc() / 4 * 4
                            : pc(),
               kScratch, sign);
    } else if (has_number && is({ARM_INS_MOVT})) {
      out_.mask(to, to, 0xffff);
      out_.sum(to, to, int64_t{right.imm} << 16);
    } else if (has_number && is({ARM_INS_MVN})) {
      out_.set(to, ~right.imm);
    } else if (has_number && is({ARM_INS_BIC, ARM_INS_AND})) {
      out_.mask(to, source, is({ARM_INS_BIC}) ? ~right.imm : right.imm);
    } else if (has_number && is({ARM_INS_LSL}) && right.imm >= 0 && right.imm < 31) {
      out_.sum(to, kNoRegister, 0, source, 1 << right.imm);
    } else if (has_number && is({ARM_INS_RSB})) {
      out_.sum(to, kNoRegister, right.imm, source, -1);
    } else {
      return false;
    }
    return true;
  }

  void decode_other() {
    // `msr msp` and its kin mostly choose another stack. Counting on bounds the use of both.
    const std::string_view text = instruction_.op_str;
    if (is({ARM_INS_MRS}) && text.ends_with(", msp"))
      return out_.sum(arm_register(operands_[0].reg), kStackPointer, 0);
    if (is({ARM_INS_MSR}) && text.starts_with("msp,"))
      return out_.switch_stack(arm_register(operands_.back().reg));
    if (is({ARM_INS_CMP, ARM_INS_CMN, ARM_INS_TST, ARM_INS_TEQ, ARM_INS_MSR})) return;
    std::array<MachineRegister, 2> sources = {kNoRegister, kNoRegister};
    for (const cs_arm_op& operand : operands_)
      if (operand.type == ARM_OP_REG && operand.reg != ARM_REG_PC)
        sources = {sources[1], arm_register(operand.reg)};
    cs_regs read, written;
    uint8_t read_count = 0, written_count = 0;
    cs_regs_access(handle_, &instruction_, read, &read_count, written, &written_count);
    std::vector<int> changed(written, written + written_count);
    if (operands_[0].type == ARM_OP_REG) changed.push_back(operands_[0].reg);
    if (is({ARM_INS_SVC})) changed = {ARM_REG_R0};
    sort_unique(changed);
    for (int name : changed)
      if (arm_register(name) != kNoRegister) out_.blend(arm_register(name), sources[0], sources[1]);
  }

  size_t handle_;
  const cs_insn& instruction_;
  const cs_arm& arm_;
  std::span<const cs_arm_op> operands_;
  std::string_view name_;
  bool is_thumb_;
  Listing& out_;
};

}  // namespace

void decode_arm(size_t handle, const cs_insn& instruction, bool is_thumb, Listing& out) {
  ArmDecoder(handle, instruction, is_thumb, out).run();
}

}  // namespace aliasfi
