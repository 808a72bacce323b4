#include <array>
#include <map>
#include <set>

#include "reference/random_program.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

using Element = Id<struct ElementTag>;
using Plain = std::set<uint32_t>;

Plain plain(const SetStore& sets, Set set) {
  Plain all;
  sets.for_each<Element>(set, [&](Element element) { all.insert(element.index); });
  return all;
}

TEST(SetStore, AgreesWithStdSet) {
  Dice dice(1);
  SetStore sets;
  std::vector<Set> pool = {{}};
  std::map<Plain, Set> known;
  for (uint32_t step = 0; step < seeds(3000); ++step) {
    std::vector<uint32_t> fresh(dice.below(6));
    for (uint32_t& element : fresh) element = dice.below(dice.pick(std::array{70U, 1000U, UINT32_MAX}));
    const Set a = dice.one_in(3) ? sets.of(fresh) : dice.pick(pool);
    const Set b = dice.pick(pool);
    Plain either = plain(sets, a);
    Plain only_a = either;
    Plain both;
    for (uint32_t element : plain(sets, b)) {
      EXPECT_EQ(sets.contains(a, element), only_a.contains(element));
      either.insert(element);
      if (only_a.erase(element) != 0) both.insert(element);
    }
    for (const auto& [result, expected] :
         {std::pair(sets.unite(a, b), either), std::pair(sets.subtract(a, b), only_a),
          std::pair(sets.intersect(a, b), both)}) {
      ASSERT_EQ(plain(sets, result), expected);
      ASSERT_EQ(sets.size(result), expected.size());
      ASSERT_EQ(known.emplace(expected, result).first->second, result) << "equal sets must have one id";
      if (expected.size() < 100) pool.push_back(result);
    }
  }
}

TEST(SetStore, MapsElementsAndDropsThoseWithNoImage) {
  SetStore sets;
  HashMap<uint64_t, Set> memo;
  const auto half = [](Element element) {
    return element.index % 2 == 0 ? Element(element.index / 2) : Element();
  };
  EXPECT_EQ(plain(sets, sets.map<Element>(sets.of({1, 2, 400, 9001, 9002}), memo, 0, half)),
            (Plain{1, 200, 4501}));
}

}  // namespace
}  // namespace aliasfi::test
