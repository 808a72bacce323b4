// The addresses that machine code mentions, on x86-64, AArch64, ARM with Thumb, and RISC-V.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "binary/elf/elf_file.h"

struct cs_insn;

namespace aliasfi {

struct Mention {
  enum class Kind {
    Branch,   // A call or a jump.
    Address,  // It is computed, read or written.
    Indexed,  // An index is added to it, so it may lie somewhat before its object.
    Guess,    // Two instructions would give it, if they belong together.
  };
  uint64_t address;
  Kind kind;
};

// What one function's instructions come to. Most targets build an address from two halves in a register. The
// halves may lie on different paths, so each upper half that the register ever gets meets each lower one.
class Findings {
 public:
  void mention(uint64_t address, Mention::Kind kind) { mentions_.push_back({address, kind}); }
  void upper_half(int reg, uint64_t value);
  void lower_half(int reg, int64_t value, Mention::Kind kind = Mention::Kind::Address);
  void copy(int to, int from) { copies_.emplace_back(to, from); }
  std::vector<Mention> finish(size_t word_size);

  bool branches_indirectly = false;

 private:
  std::vector<Mention> mentions_;
  std::map<int, std::vector<uint64_t>> upper_halves_;
  std::map<int, std::vector<int64_t>> lower_halves_;
  std::vector<std::pair<int, int>> copies_;
};

// A stretch of instructions of one kind.
struct Code {
  const ElfSection& section;
  uint64_t first;
  uint64_t limit;
  bool is_thumb;

  std::string_view bytes() const {
    return std::string_view(section.bytes).substr(first - section.address, limit - first);
  }
};

// The number at an address, if the section has that many bytes there.
std::optional<uint64_t> number_at(const ElfSection& section, uint64_t address, size_t size,
                                  bool is_big_endian);

class Disassembler {
 public:
  explicit Disassembler(const ElfFile& file);
  ~Disassembler();
  Disassembler(const Disassembler&) = delete;
  Disassembler& operator=(const Disassembler&) = delete;

  static bool knows(const Machine& machine);
  void read(const Code& code, Findings& found);

  // Visits each instruction with its address and size. It is null where Capstone does not know it.
  void for_each(const Code& code, const std::function<void(const cs_insn*, uint64_t, size_t)>& visit);
  size_t handle_for(bool is_thumb);

 private:
  Machine machine_;
  std::optional<uint64_t> global_pointer_;
  std::array<size_t, 2> handles_{};  // Capstone's, without Thumb and with it.
};

// All that x86-64 code could mention, wherever its instructions start. This is far quicker than reading them.
template <class Visit>
void for_each_x86_candidate(const Code& code, Visit visit) {
  const std::string_view bytes = code.bytes();
  uint32_t field = 0;
  for (size_t end = 1; end <= bytes.size(); ++end) {
    field = field >> 8 | uint32_t{static_cast<unsigned char>(bytes[end - 1])} << 24;
    if (end <= sizeof field) continue;
    visit(uint64_t{field});
    visit(code.first + end + static_cast<int32_t>(field));
  }
}

}  // namespace aliasfi
