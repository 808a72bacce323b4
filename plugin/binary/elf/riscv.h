// The fields of RISC-V's instructions. Capstone 4 has no RISC-V.
#pragma once

#include "binary/elf/instructions.h"

namespace aliasfi {

class RiscvWord {
 public:
  explicit RiscvWord(uint32_t word) : word_(word) {}
  int bits(int high, int low) const {
    return static_cast<int>(word_ >> low & ((1U << (high - low + 1)) - 1));
  }

  // A signed number from these fields, most significant first, and then so many zeros.
  int64_t immediate(std::initializer_list<std::pair<int, int>> fields, int zeros = 0) const {
    int64_t value = -bits(fields.begin()->first, fields.begin()->first);
    for (const auto& [high, low] : fields) value = value * (int64_t{1} << (high - low + 1)) + bits(high, low);
    return value * (int64_t{1} << zeros);
  }

  // The distances of jal, of the conditional branches, and of c.j and c.jal.
  int64_t jump() const { return immediate({{31, 31}, {19, 12}, {20, 20}, {30, 21}}, 1); }
  int64_t branch() const { return immediate({{31, 31}, {7, 7}, {30, 25}, {11, 8}}, 1); }
  int64_t compressed_jump() const {
    return immediate({{12, 12}, {8, 8}, {10, 9}, {6, 6}, {7, 7}, {2, 2}, {11, 11}, {5, 3}}, 1);
  }

 private:
  uint32_t word_;
};

// Calls `visit(word, address, size)`. A compressed instruction has the size 2.
template <class Visit>
void for_each_riscv_word(const Code& code, Visit visit) {
  for (uint64_t pc = code.first; code.limit - pc >= 2;) {
    const uint32_t start = number_at(code.section, pc, 2, false).value_or(0);
    const size_t size = start % 4 != 3 || code.limit - pc < 4 ? 2 : 4;
    visit(RiscvWord(number_at(code.section, pc, size, false).value_or(0)), pc, size);
    pc += size;
  }
}

void read_riscv(const Code& code, const Machine& machine, std::optional<uint64_t> global_pointer,
                Findings& found);

}  // namespace aliasfi
