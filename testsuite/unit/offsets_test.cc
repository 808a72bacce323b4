#include <set>

#include "reference/random_program.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

constexpr int64_t kWindow = 200;

Offsets any_offsets(Dice& dice) {
  const int64_t first = static_cast<int64_t>(dice.below(48)) - 8;
  const int64_t stride = 1 + dice.below(16);
  if (dice.one_in(3)) return Offsets::exactly(first);
  return dice.one_in(3) ? Offsets::multiples(stride, first)
                        : Offsets::series(first, first + stride * dice.below(4), stride);
}

std::set<int64_t> bytes(const Span& span) {
  std::set<int64_t> all;
  for (int64_t at = -kWindow; at < kWindow; ++at) {
    const Offsets& o = span.at;
    const bool starts =
        o.exact() ? at == o.first
                  : (at - o.first) % o.stride == 0 && (o.endless() || (at >= o.first && at <= o.last));
    for (int64_t i = 0; starts && i < span.size; ++i) all.insert(at + i);
  }
  return all;
}

TEST(Offsets, SpansThatShareAByteOverlap) {
  Dice dice(2);
  for (uint32_t i = 0; i < seeds(3000); ++i) {
    const Span a{any_offsets(dice), 1 + dice.below(9)};
    const Span b{any_offsets(dice), 1 + dice.below(9)};
    const std::set<int64_t> in_a = bytes(a);
    const std::set<int64_t> in_b = bytes(b);
    const bool share = std::ranges::any_of(in_b, [&](int64_t byte) { return in_a.contains(byte); });
    if (share || (a.at.exact() && b.at.exact())) {
      ASSERT_EQ(overlap(a, b), share);
    }
    ASSERT_TRUE(!covers(a, b) || std::ranges::includes(in_a, in_b));
  }
}

// Whatever an address, a span and an object's size are, the cell holds each byte that is touched.
TEST(Offsets, ACellHoldsEveryByteOfItsAccess) {
  Dice dice(3);
  for (uint32_t i = 0; i < seeds(2000); ++i) {
    PreparedProgram program{empty_program(8)};
    const TypeId element = program.types.add({.size = 1 + dice.below(12)});
    const int64_t size = program.types[element].size * (1 + dice.below(6));
    const TypeId array = program.types.add({.kind = TypeKind::Array, .size = size, .element = element});
    const ObjectId object = program.objects.add({.size = size, .type = dice.one_in(2) ? array : TypeId()});
    SetStore sets;
    Limits limits;
    Memory memory(program, sets, limits);
    const Offsets base = any_offsets(dice);
    const Span span{any_offsets(dice), 1 + dice.below(9)};
    const CellId cell = memory.cell(memory.address({object, base}), span);
    const std::set<int64_t> held = cell ? bytes(memory[cell].span) : std::set<int64_t>();
    const std::set<int64_t> relative = bytes({span.at});
    for (int64_t start : bytes({base}))
      for (int64_t first = 0; first + span.size <= size; ++first)
        if (relative.contains(first - start)) {
          ASSERT_TRUE(held.contains(first) && held.contains(first + span.size - 1)) << "case " << i;
        }
  }
}

TEST(Offsets, FieldsOfArrayElementsStayApart) {
  const Offsets elements = Offsets::series(0, 160, 16);
  const Span name = elements + Span{Offsets::series(8, 15, 1), 1};
  EXPECT_FALSE(overlap(name, elements + Span::of(0, 8)));
  EXPECT_TRUE(overlap(name, Span::of(47, 1)));
}

TEST(Offsets, CopyPartsCoverTheCopy) {
  for (int64_t size : {1, 7, 8, 20, 190})
    for (int64_t word : {2, 4, 8})
      for (int64_t period : {0, 8, 12, 24}) {
        std::set<int64_t> covered;
        for (const Span& part : copy_parts(size, period, word)) covered.merge(bytes(part));
        EXPECT_TRUE(std::ranges::includes(covered, bytes(Span::of(0, size))));
      }
}

TEST(Offsets, TextMeetsBytesButNotValues) {
  EXPECT_TRUE(overlap(Span::text(), Span::of(40, 1, Content::Bytes)));
  EXPECT_FALSE(overlap(Span::text(), Span::of(0, 8)));
}

}  // namespace
}  // namespace aliasfi::test
