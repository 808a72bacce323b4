// The walk through machine code, and that damaged code gives a figure or an Error.
#include <elf.h>

#include "base/support/files.h"
#include "binary/elf/surroundings.h"
#include "binary/machine/walk.h"
#include "driver/analysis.h"
#include "output/stack/stack_report.h"
#include "reference/random_program.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

// The instructions are little-endian numbers of `width` bytes.
Walk walk_of(Machine machine, size_t width, const std::vector<uint64_t>& instructions) {
  constexpr uint64_t kEntry = 0x10000;
  ElfSection text{.name = ".text", .address = kEntry, .is_code = true};
  for (uint64_t instruction : instructions)
    for (size_t i = 0; i < width; ++i) text.bytes += static_cast<char>(instruction >> 8 * i);
  text.size = text.bytes.size();
  ElfFile file{.kind = ElfFile::Kind::Executable, .machine = machine};
  file.symbols.add({.name = "f",
                    .defined = true,
                    .function = true,
                    .section = file.sections.add(text),
                    .address = kEntry,
                    .size = text.size,
                    .is_thumb = machine.number == EM_ARM});
  Image image(file);
  return walk_function(image, kEntry);
}

TEST(Walk, EachTargetsFrameIsCounted) {
  // push {r4, lr}; sub sp, #16; add sp, #16; pop {r4, pc}
  EXPECT_EQ(walk_of({EM_ARM, 4}, 2, {0xb510, 0xb084, 0xb004, 0xbd10}).frame, 24);
  // stp x29, x30, [sp, #-48]!; ldp x29, x30, [sp], #48; ret
  EXPECT_EQ(walk_of({EM_AARCH64}, 4, {0xa9bd7bfd, 0xa8c37bfd, 0xd65f03c0}).frame, 48);
  // addi sp, sp, -32; addi sp, sp, 32; ret
  EXPECT_EQ(walk_of({EM_RISCV}, 2, {0x1101, 0x6105, 0x8082}).frame, 32);
  // push %rbx; pop %rbx; ret. The return address counts too.
  EXPECT_EQ(walk_of({EM_X86_64}, 1, {0x53, 0x5b, 0xc3}).frame, 16);
}

TEST(Walk, TheDeeperOfTwoPathsCounts) {
  // cbz r0, 1f; sub sp, #64; add sp, #64; 1: bx lr
  const Walk walk = walk_of({EM_ARM, 4}, 2, {0xb108, 0xb090, 0xb010, 0x4770});
  EXPECT_EQ(walk.frame, 64);
  EXPECT_FALSE(walk.is_dynamic);
}

TEST(Walk, AComputedOrGrowingFrameHasNoBound) {
  EXPECT_TRUE(walk_of({EM_X86_64}, 1, {0x48, 0x29, 0xfc, 0xc3}).is_dynamic);  // sub %rdi, %rsp; ret
  EXPECT_TRUE(walk_of({EM_ARM, 4}, 2, {0xb401, 0xe7fd}).is_dynamic);          // 1: push {r0}; b 1b
}

TEST(Walk, AnUnknownInstructionIsReported) {
  EXPECT_EQ(walk_of({EM_X86_64}, 1, {0x53, 0x06, 0x5b, 0xc3}).unreadable, 0x10001U);
}

std::string stacks_of(std::vector<ElfFile> files) {
  AnalysisOptions options;
  options.world = examine_surroundings(files, Openness::FromFiles, {}).world;
  CodeFiles code;
  code.before_link(files);
  std::vector<UnitMap> maps;
  Program program = link(std::move(files.front().units), &maps);
  code.after_link(std::move(files), maps, program);
  Analysis analysis(std::move(program), options);
  const CallGraph calls(analysis.solution());
  StackGraph graph(read_built_code(code), code, calls, analysis.models);
  return StackReport(graph, {}, {}).text();
}

TEST(Stack, FuzzedCodeIsRefusedOrMeasured) {
  Dice dice(14);
  uint32_t measured = 0;
  for (const char* name : {"firmware.elf", "program.elf"}) {
    const std::string whole = read_file(fmt::format("build/elf-samples/{}", name));
    for (uint32_t i = 0; i < seeds(400); ++i) {
      std::vector<ElfFile> files = decode_elf(whole, name);
      ElfFile& file = files.front();
      // Reading one target's code as another's tries each decoder on noise.
      if (dice.one_in(3))
        file.machine.number = dice.pick(std::array{EM_X86_64, EM_AARCH64, EM_ARM, EM_RISCV});
      for (ElfSection& section : file.sections)
        for (uint32_t n = section.bytes.empty() ? 0 : dice.below(12); n > 0; --n)
          section.bytes[dice.below(section.bytes.size())] = static_cast<char>(dice.below(256));
      for (ElfSymbol& symbol : file.symbols)
        if (dice.one_in(40)) (dice.one_in(2) ? symbol.size : symbol.address) += dice.below(9);
      try {
        measured += stacks_of(std::move(files)).find("bytes") != std::string::npos;
      } catch (const Error& error) {
        EXPECT_STRNE(error.what(), "");
      }
    }
  }
  EXPECT_GT(measured, 400U);
}

}  // namespace
}  // namespace aliasfi::test
