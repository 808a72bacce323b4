#include <capstone/capstone.h>

#include "base/support/algorithm.h"
#include "binary/elf/x86_vectors.h"
#include "binary/machine/decoders.h"

namespace aliasfi {
namespace {

constexpr MachineRegister kRbp = 5;

MachineRegister x86_register(unsigned name) {
  static const auto numbers = [] {
    const std::vector<std::vector<x86_reg>> parts = {
        {X86_REG_RAX, X86_REG_EAX, X86_REG_AX, X86_REG_AL, X86_REG_AH},
        {X86_REG_RDX, X86_REG_EDX, X86_REG_DX, X86_REG_DL, X86_REG_DH},
        {X86_REG_RCX, X86_REG_ECX, X86_REG_CX, X86_REG_CL, X86_REG_CH},
        {X86_REG_RBX, X86_REG_EBX, X86_REG_BX, X86_REG_BL, X86_REG_BH},
        {X86_REG_RSI, X86_REG_ESI, X86_REG_SI, X86_REG_SIL},
        {X86_REG_RBP, X86_REG_EBP, X86_REG_BP, X86_REG_BPL},
        {X86_REG_RDI, X86_REG_EDI, X86_REG_DI, X86_REG_DIL}};
    std::vector<MachineRegister> table(X86_REG_ENDING, kNoRegister);
    for (size_t i = 0; i < parts.size(); ++i)
      for (x86_reg part : parts[i]) table[part] = i;
    for (int i = 0; i < 8; ++i)
      for (x86_reg first : {X86_REG_R8, X86_REG_R8D, X86_REG_R8W, X86_REG_R8B}) table[first + i] = 8 + i;
    for (x86_reg part : {X86_REG_RSP, X86_REG_ESP, X86_REG_SP, X86_REG_SPL}) table[part] = kStackPointer;
    return table;
  }();
  return name < numbers.size() ? numbers[name] : kNoRegister;
}

class X86Decoder {
 public:
  X86Decoder(size_t handle, const cs_insn& instruction, Listing& out)
      : handle_(handle),
        instruction_(instruction),
        operands_(instruction.detail->x86.operands, instruction.detail->x86.op_count),
        out_(out) {}

  void run() {
    if (!decode_flow() && !decode_stack() && !decode_arithmetic()) decode_other();
  }

 private:
  bool is(x86_insn id) const { return instruction_.id == id; }
  bool is_in(cs_group_type group) const {
    return contains(std::span(instruction_.detail->groups, instruction_.detail->groups_count), group);
  }

  void load(MachineRegister to, const cs_x86_op& operand) {
    const x86_op_mem& at = operand.mem;
    if (at.segment == X86_REG_FS || at.segment == X86_REG_GS) return out_.forget(to);
    out_.load(to, operand.size, x86_register(at.base), displacement(at), x86_register(at.index), at.scale);
  }
  int64_t displacement(const x86_op_mem& at) const {
    return at.disp + (at.base == X86_REG_RIP ? out_.last().end() : 0);
  }

  void move(MachineRegister to, const cs_x86_op& from) {
    if (from.type == X86_OP_IMM)
      out_.set(to, from.imm);
    else if (from.type == X86_OP_MEM)
      load(to, from);
    else if (from.size == 8 && x86_register(from.reg) != kNoRegister)
      out_.sum(to, x86_register(from.reg), 0);
    else
      out_.blend(to, x86_register(from.reg), kNoRegister);
  }

  bool decode_flow() {
    Instruction& own = out_.last();
    const bool is_loop = is(X86_INS_LOOP) || is(X86_INS_LOOPE) || is(X86_INS_LOOPNE);
    if (is(X86_INS_RET)) {
      out_.sum(kStackPointer, kStackPointer, 8);
      out_.load(kBranchTarget, 8, kStackPointer, -8);
      own.flow = Flow::Return;
    } else if (is_in(CS_GRP_RET) || is_in(CS_GRP_IRET) || is(X86_INS_SYSRET)) {
      own.flow = Flow::SureReturn;
    } else if (is(X86_INS_UD2)) {
      own.flow = Flow::Stop;
    } else if (is(X86_INS_NOP) || is(X86_INS_INT3) || is(X86_INS_HLT)) {
      own.flow = Flow::Padding;
    } else if ((is_in(CS_GRP_CALL) || is_in(CS_GRP_JUMP) || is_loop || is(X86_INS_XBEGIN)) &&
               !operands_.empty()) {
      move(kBranchTarget, operands_.back());
      own.flow = is_in(CS_GRP_CALL) ? Flow::Call : Flow::Jump;
      own.is_conditional = own.flow == Flow::Jump && !is(X86_INS_JMP) && !is(X86_INS_LJMP);
    }
    return own.flow != Flow::Next;
  }

  bool decode_stack() {
    if (is(X86_INS_PUSH) || is(X86_INS_PUSHFQ) || is(X86_INS_PUSHF)) {
      operands_.empty() ? out_.forget(kScratch) : move(kScratch, operands_[0]);
      out_.sum(kStackPointer, kStackPointer, -8);
      out_.store(kStackPointer, 0, kScratch);
    } else if (is(X86_INS_POP) || is(X86_INS_POPFQ)) {
      out_.sum(kStackPointer, kStackPointer, operands_.empty() || operands_[0].size != 2 ? 8 : 2);
      if (!operands_.empty() && operands_[0].type == X86_OP_REG)
        out_.load(x86_register(operands_[0].reg), 8, kStackPointer, -8);
    } else if (is(X86_INS_MOV) && operands_.size() == 2 && operands_[0].type == X86_OP_MEM &&
               operands_[0].size == 8 && operands_[0].mem.index == X86_REG_INVALID) {
      move(kScratch, operands_[1]);
      out_.store(x86_register(operands_[0].mem.base), operands_[0].mem.disp, kScratch);
    } else if (is(X86_INS_LEAVE)) {
      out_.sum(kStackPointer, kRbp, 8);
      out_.forget(kRbp);
    } else if (is(X86_INS_ENTER)) {
      out_.last().flow = Flow::Unreadable;
    } else {
      return false;
    }
    return true;
  }

  bool decode_arithmetic() {
    if (is(X86_INS_CDQE)) return true;  // It widens an entry of a table.
    if (operands_.size() != 2 || operands_[0].type != X86_OP_REG || operands_[0].size < 4) return false;
    const MachineRegister to = x86_register(operands_[0].reg);
    const cs_x86_op& from = operands_[1];
    if (is(X86_INS_MOV) || is(X86_INS_MOVABS) || is(X86_INS_MOVSXD)) {
      move(to, from);
    } else if (operands_[0].size != 8) {
      return false;
    } else if (is(X86_INS_LEA)) {
      out_.sum(to, x86_register(from.mem.base), displacement(from.mem), x86_register(from.mem.index),
               from.mem.scale);
    } else if (is(X86_INS_ADD) || is(X86_INS_SUB)) {
      move(kScratch, from);
      out_.sum(to, to, 0, kScratch, is(X86_INS_ADD) ? 1 : -1);
    } else if (is(X86_INS_AND) && from.type == X86_OP_IMM) {
      out_.mask(to, to, from.imm);
    } else {
      return false;
    }
    return true;
  }

  void decode_other() {
    MachineRegister source = kNoRegister;
    for (const cs_x86_op& operand : operands_) {
      if (operand.type == X86_OP_REG) source = x86_register(operand.reg);
      // This shows a use of the red zone.
      if (operand.type == X86_OP_MEM && !is(X86_INS_LEA))
        out_.touch(x86_register(operand.mem.base), operand.mem.disp);
    }
    cs_regs read, written;
    uint8_t read_count = 0, written_count = 0;
    cs_regs_access(handle_, &instruction_, read, &read_count, written, &written_count);
    if (is(X86_INS_CMP) || is(X86_INS_TEST)) return;
    for (uint16_t name : std::span(written, written_count))
      if (const MachineRegister to = x86_register(name); to != kNoRegister) out_.blend(to, to, source);
    if (is(X86_INS_SYSCALL)) out_.forget(0);
  }

  size_t handle_;
  const cs_insn& instruction_;
  std::span<const cs_x86_op> operands_;
  Listing& out_;
};

}  // namespace

void decode_new_x86(std::string_view bytes, Listing& out) {
  const std::optional<VectorInstruction> vector = vector_instruction(bytes);
  if (!vector) {
    out.last().flow = Flow::Unreadable;
    return;
  }
  // Its registers may be general ones, and its memory may lie in the red zone.
  constexpr std::array<MachineRegister, 8> kByCode = {0, 2, 1, 3, kStackPointer, kRbp, 4, 6};
  const auto named = [&](int code) { return code < 8 ? kByCode[code] : static_cast<MachineRegister>(code); };
  if (named(vector->reg) != kRbp) out.forget(named(vector->reg));
  if (vector->base) out.touch(named(*vector->base), vector->is_below_base ? -1 : 0);
}

void decode_x86(size_t handle, const cs_insn& instruction, Listing& out) {
  X86Decoder(handle, instruction, out).run();
}

}  // namespace aliasfi
