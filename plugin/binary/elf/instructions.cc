#include "binary/elf/instructions.h"

#include <capstone/capstone.h>
#include <elf.h>

#include <memory>

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "binary/elf/riscv.h"
#include "binary/elf/x86_vectors.h"

namespace aliasfi {
namespace {

using MentionKind = Mention::Kind;

bool is_branch(const cs_insn& instruction) {
  const std::span groups(instruction.detail->groups, instruction.detail->groups_count);
  return contains(groups, CS_GRP_JUMP) || contains(groups, CS_GRP_CALL);
}

void read_x86(const cs_insn& instruction, const Machine& machine, uint64_t offset_table, Findings& found) {
  const cs_x86& x86 = instruction.detail->x86;
  for (const cs_x86_op& operand : std::span(x86.operands, x86.op_count)) {
    found.branches_indirectly |= is_branch(instruction) && operand.type != X86_OP_IMM;
    if (operand.type == X86_OP_IMM && (is_branch(instruction) || machine.has_addresses_in_code))
      found.mention(operand.imm, is_branch(instruction) ? MentionKind::Branch : MentionKind::Address);
    // The large code model adds such a number to the address of the offset table.
    if (operand.type == X86_OP_IMM && instruction.id == X86_INS_MOVABS && offset_table != 0)
      found.mention(offset_table + operand.imm, MentionKind::Guess);
    if (operand.type != X86_OP_MEM || operand.mem.segment != X86_REG_INVALID) continue;
    const bool is_indexed = operand.mem.base != X86_REG_INVALID || operand.mem.index != X86_REG_INVALID;
    if (operand.mem.base == X86_REG_RIP)
      found.mention(instruction.address + instruction.size + operand.mem.disp, MentionKind::Address);
    else if (machine.has_addresses_in_code)
      found.mention(operand.mem.disp, is_indexed ? MentionKind::Indexed : MentionKind::Address);
  }
}

void read_aarch64(const cs_insn& instruction, Findings& found) {
  const cs_arm64& a64 = instruction.detail->arm64;
  const std::span operands(a64.operands, a64.op_count);
  found.branches_indirectly |= instruction.id == ARM64_INS_BR || instruction.id == ARM64_INS_BLR;
  if (operands.empty()) return;
  const cs_arm64_op& last = operands.back();
  if (last.type == ARM64_OP_MEM) return found.lower_half(last.mem.base, last.mem.disp);
  if (instruction.id == ARM64_INS_MOV && last.type == ARM64_OP_REG)
    return found.copy(operands[0].reg, last.reg);
  if (last.type != ARM64_OP_IMM) return;
  if (instruction.id == ARM64_INS_ADRP)
    found.upper_half(operands[0].reg, last.imm);
  else if (instruction.id == ARM64_INS_ADD && operands.size() == 3)
    found.lower_half(operands[1].reg, last.imm);
  else if (is_branch(instruction) || instruction.id == ARM64_INS_BL)
    found.mention(last.imm, MentionKind::Branch);
  else if (instruction.id == ARM64_INS_ADR || instruction.id == ARM64_INS_LDR)
    found.mention(last.imm, MentionKind::Address);
}

// A literal pool is read as data. What remains is the addresses that are computed, mostly from the pc.
void read_arm(const cs_insn& instruction, const Code& code, const Machine& machine, Findings& found) {
  const cs_arm& arm = instruction.detail->arm;
  const std::span operands(arm.operands, arm.op_count);
  if (operands.empty()) return;
  const cs_arm_op& first = operands.front();
  const cs_arm_op& last = operands.back();
  const uint64_t pc = instruction.address + (code.is_thumb ? 4 : 8);
  const auto is_pc = [](const cs_arm_op& operand) {
    return operand.type == ARM_OP_REG && operand.reg == ARM_REG_PC;
  };
  const bool returns = last.type == ARM_OP_REG ? last.reg == ARM_REG_LR
                                               : operands.size() > 1 && operands[1].type == ARM_OP_MEM &&
                                                     operands[1].mem.base == ARM_REG_SP;
  if (contains(std::array{ARM_INS_B, ARM_INS_BL, ARM_INS_BLX, ARM_INS_BX}, instruction.id)) {
    if (last.type == ARM_OP_IMM) found.mention(static_cast<uint32_t>(last.imm), MentionKind::Branch);
    found.branches_indirectly |= last.type != ARM_OP_IMM && (instruction.id == ARM_INS_BLX || !returns);
    return;
  }
  found.branches_indirectly |=
      is_pc(first) && !returns && (instruction.id == ARM_INS_LDR || instruction.id == ARM_INS_MOV);
  if (last.type == ARM_OP_MEM && last.mem.base == ARM_REG_PC) {
    if (last.mem.index != ARM_REG_INVALID) return found.lower_half(last.mem.index, pc);
    if (const auto literal =
            number_at(code.section, pc / 4 * 4 + last.mem.disp, 4, machine.has_big_endian_data)) {
      if (machine.has_addresses_in_code) found.mention(*literal, MentionKind::Address);
      found.upper_half(first.reg, *literal);
    }
  } else if (last.type == ARM_OP_IMM) {
    if (instruction.id == ARM_INS_MOVW) found.upper_half(first.reg, last.imm);
    if (instruction.id == ARM_INS_MOVT) found.lower_half(first.reg, int64_t{last.imm} << 16);
    const bool subtracts = instruction.id == ARM_INS_SUB || instruction.id == ARM_INS_SUBW;
    if (instruction.id == ARM_INS_ADR || (operands.size() == 3 && is_pc(operands[1])))
      found.mention(pc / 4 * 4 + (subtracts ? -last.imm : last.imm), MentionKind::Address);
  } else if (instruction.id == ARM_INS_ADD && any_of(operands.subspan(1), is_pc)) {
    found.lower_half(is_pc(last) ? operands[operands.size() - 2].reg : last.reg, pc);
  } else if (instruction.id == ARM_INS_MOV && last.type == ARM_OP_REG) {
    found.copy(first.reg, last.reg);
  }
}

}  // namespace

void Findings::upper_half(int reg, uint64_t value) { upper_halves_[reg].push_back(value); }

void Findings::lower_half(int reg, int64_t value, Mention::Kind kind) {
  if (const auto upper = upper_halves_.find(reg); upper != upper_halves_.end())
    mention(upper->second.back() + value, kind);
  lower_halves_[reg].push_back(value);
}

std::vector<Mention> Findings::finish(size_t word_size) {
  sort_unique(copies_);
  for (bool grew = true; std::exchange(grew, false);) {
    for (const auto& [to, from] : copies_) {
      const std::vector<uint64_t> more = upper_halves_[from];
      std::vector<uint64_t>& values = upper_halves_[to];
      sort_unique(values);
      const size_t before = values.size();
      values.insert(values.end(), more.begin(), more.end());
      sort_unique(values);
      grew |= values.size() != before;
    }
  }
  for (auto& [reg, uppers] : upper_halves_) {
    sort_unique(uppers);
    sort_unique(lower_halves_[reg]);
    for (uint64_t upper : uppers)
      for (int64_t lower : lower_halves_[reg]) mention(upper + lower, Mention::Kind::Guess);
  }
  if (word_size == 4)
    for (Mention& found : mentions_) found.address = static_cast<uint32_t>(found.address);
  return std::move(mentions_);
}

std::optional<uint64_t> number_at(const ElfSection& section, uint64_t address, size_t size,
                                  bool is_big_endian) {
  const uint64_t offset = address - section.address;
  if (offset > section.bytes.size() || size > section.bytes.size() - offset) return std::nullopt;
  uint64_t value = 0;
  for (size_t i = 0; i < size; ++i)
    value =
        value << 8 | static_cast<unsigned char>(section.bytes[offset + (is_big_endian ? i : size - 1 - i)]);
  return value;
}

Disassembler::Disassembler(const ElfFile& file) : machine_(file.machine) {
  for (const ElfSymbol& symbol : file.symbols)
    if (symbol.name == (machine_.number == EM_X86_64 ? "_GLOBAL_OFFSET_TABLE_" : "__global_pointer$"))
      global_pointer_ = symbol.address;
}

Disassembler::~Disassembler() {
  for (size_t& handle : handles_)
    if (handle != 0) cs_close(&handle);
}

bool Disassembler::knows(const Machine& machine) {
  return contains(std::array{EM_X86_64, EM_AARCH64, EM_ARM, EM_RISCV}, machine.number);
}

size_t Disassembler::handle_for(bool is_thumb) {
  size_t& handle = handles_[is_thumb];
  if (handle != 0) return handle;
  const cs_arch arch = machine_.number == EM_X86_64 ? CS_ARCH_X86
                       : machine_.number == EM_ARM  ? CS_ARCH_ARM
                                                    : CS_ARCH_ARM64;
  // With MCLASS, Thumb also has the Cortex-M's system registers.
  unsigned mode = arch == CS_ARCH_X86 ? CS_MODE_64 : CS_MODE_ARM;
  if (arch == CS_ARCH_ARM && is_thumb) mode = CS_MODE_THUMB | CS_MODE_MCLASS;
  if (machine_.has_big_endian_code) mode |= CS_MODE_BIG_ENDIAN;
  if (const cs_err fault = cs_open(arch, static_cast<cs_mode>(mode), &handle); fault != CS_ERR_OK)
    throw Error("the disassembler does not start: {}", cs_strerror(fault));
  cs_option(handle, CS_OPT_DETAIL, CS_OPT_ON);
  return handle;
}

void Disassembler::for_each(const Code& code,
                            const std::function<void(const cs_insn*, uint64_t, size_t)>& visit) {
  const size_t handle = handle_for(code.is_thumb);
  const auto release = [](cs_insn* instruction) { cs_free(instruction, 1); };
  const std::unique_ptr<cs_insn, decltype(release)> instruction(cs_malloc(handle), release);
  const auto* next = reinterpret_cast<const uint8_t*>(code.bytes().data());
  size_t left = code.bytes().size();
  for (uint64_t address = code.first; left != 0;) {
    if (cs_disasm_iter(handle, &next, &left, &address, instruction.get())) {
      visit(instruction.get(), instruction->address, instruction->size);
      continue;
    }
    constexpr uint64_t kFirstWideThumb = 0xe800;
    const bool is_narrow =
        code.is_thumb && number_at(code.section, address, 2, machine_.has_big_endian_code) < kFirstWideThumb;
    size_t size = std::min<size_t>(is_narrow ? 2 : 4, left);
    // After any other unknown instruction of x86 nobody can tell where the next one starts.
    if (machine_.number == EM_X86_64) {
      const std::optional<VectorInstruction> vector =
          vector_instruction(code.bytes().substr(address - code.first));
      size = vector ? vector->size : left;
    }
    visit(nullptr, address, size);
    next += size, address += size, left -= size;
  }
}

void Disassembler::read(const Code& code, Findings& found) {
  if (machine_.number == EM_RISCV) return read_riscv(code, machine_, global_pointer_, found);
  for_each(code, [&](const cs_insn* instruction, uint64_t address, size_t size) {
    if (instruction) {
      if (machine_.number == EM_X86_64) read_x86(*instruction, machine_, global_pointer_.value_or(0), found);
      if (machine_.number == EM_AARCH64) read_aarch64(*instruction, found);
      if (machine_.number == EM_ARM) read_arm(*instruction, code, machine_, found);
    } else if (machine_.number == EM_X86_64) {
      found.branches_indirectly |= address + size == code.limit;
      for_each_x86_candidate({code.section, address, address + size, false}, [&](uint64_t candidate) {
        for (uint64_t immediate : {0, 1, 2, 4}) found.mention(candidate + immediate, MentionKind::Guess);
      });
    }
  });
}

}  // namespace aliasfi
