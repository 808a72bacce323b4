// The readers of ELF files: what they find in each target's instructions, and that damage gives an Error.
#include <elf.h>

#include "base/support/algorithm.h"
#include "base/support/files.h"
#include "binary/elf/bindings.h"
#include "binary/elf/instructions.h"
#include "binary/elf/surroundings.h"
#include "program/link/link.h"
#include "reference/random_program.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

constexpr uint64_t kStart = 0x10000;

// The instructions are little-endian numbers of `width` bytes.
Findings read_code(Machine machine, bool is_thumb, size_t width, const std::vector<uint64_t>& instructions) {
  ElfSection text{.address = kStart, .is_code = true};
  for (uint64_t instruction : instructions)
    for (size_t i = 0; i < width; ++i) text.bytes += static_cast<char>(instruction >> 8 * i);
  Findings found;
  Disassembler({.machine = machine}).read({text, kStart, kStart + text.bytes.size(), is_thumb}, found);
  return found;
}

bool mentions(Findings found, uint64_t address) {
  return any_of(found.finish(8), [&](const Mention& mention) { return mention.address == address; });
}

TEST(Instructions, HalvesMeetAcrossAnotherUseOfTheirRegister) {
  // adrp x0, 0x11000; adrp x0, 0x12000; mov x1, x0; add x1, x1, 0x18
  const Findings found = read_code({EM_AARCH64}, false, 4, {0xb0000000, 0xd0000000, 0xaa0003e1, 0x91006021});
  EXPECT_TRUE(mentions(found, 0x11018));
  EXPECT_TRUE(mentions(found, 0x12018));
  EXPECT_FALSE(found.branches_indirectly);
}

TEST(Instructions, AReturnIsNoIndirectBranch) {
  EXPECT_FALSE(read_code({EM_ARM, 4}, true, 2, {0xbd10, 0x4770}).branches_indirectly);  // pop {r4, pc}; bx lr
  EXPECT_TRUE(read_code({EM_ARM, 4}, true, 2, {0x4798}).branches_indirectly);           // blx r3
  EXPECT_FALSE(read_code({EM_RISCV}, false, 2, {0x8082}).branches_indirectly);          // ret
  EXPECT_TRUE(read_code({EM_RISCV}, false, 2, {0x9782}).branches_indirectly);           // jalr a5
}

TEST(Instructions, AnUnknownX86InstructionHidesNoCall) {
  // An opcode that does not exist, and then a call of the instruction 16 bytes further on.
  EXPECT_TRUE(mentions(read_code({EM_X86_64}, false, 1, {0x06, 0xe8, 16, 0, 0, 0}), kStart + 6 + 16));
}

// Whatever the reader accepts must also be examined and linked.
TEST(ElfFile, FuzzedFilesAreRefusedOrExamined) {
  Dice dice(12);
  uint32_t accepted = 0;
  uint32_t refused = 0;
  for (const char* name : {"firmware.elf", "program.elf", "unit.o"}) {
    const std::string whole = read_file(fmt::format("build/elf-samples/{}", name));
    for (uint32_t i = 0; i < seeds(700); ++i) {
      std::string bytes = whole;
      // Reading one target's code as another's tries each decoder on noise.
      if (dice.one_in(3))
        bytes[offsetof(Elf32_Ehdr, e_machine)] =
            static_cast<char>(dice.pick(std::array{EM_X86_64, EM_AARCH64, EM_ARM, EM_RISCV}));
      // The symbols and the section headers are at the end.
      for (uint32_t n = 1 + dice.below(6); n > 0; --n)
        bytes[bytes.size() - 1 -
              dice.below(dice.one_in(4) ? bytes.size() : std::min<size_t>(bytes.size(), 4096))] =
            static_cast<char>(dice.one_in(3) ? 0xff : dice.below(256));
      try {
        std::vector<ElfFile> files = decode_elf(bytes, name);
        if (files.front().kind == ElfFile::Kind::Object) follow_symbol_table(files.front());
        examine_surroundings(files, Openness::FromFiles, {});
        accepted += !files.front().units.empty() && !link(std::move(files.front().units)).functions.empty();
      } catch (const Error&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(accepted, 300U);
  EXPECT_GT(refused, 300U);
}

}  // namespace
}  // namespace aliasfi::test
