// Immutable sets of small numbers, as hash-consed Patricia tries with 64-bit leaves.
//
// Equal sets have equal ids, and similar sets share most of their subtries. An operation therefore costs
// about as much as its operands differ, and whatever a solver derives from a subtrie can be memoised.
#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/support/hash.h"

namespace aliasfi {

struct Set {
  uint32_t index = 0;
  bool empty() const { return index == 0; }
  auto operator<=>(const Set&) const = default;
  size_t hash() const { return mix(index); }
};

template <class Tag>
constexpr uint64_t pair_key(Set set, Id<Tag> id) {
  return uint64_t{set.index} << 32 | id.index;
}

class SetStore {
 public:
  SetStore();

  Set single(uint32_t element) { return leaf(element >> 6, uint64_t{1} << (element & 63)); }
  Set of(std::vector<uint32_t> elements);
  Set with(Set set, uint32_t element) { return unite(set, single(element)); }
  Set unite(Set a, Set b);
  Set subtract(Set a, Set b);
  Set intersect(Set a, Set b);
  bool intersects(Set a, Set b) { return subtract(a, b) != a; }
  bool includes(Set whole, Set part) { return subtract(part, whole).empty(); }

  // The elements below `limit` and those from it on. All must be below twice the limit, a power of two.
  std::pair<Set, Set> split(Set set, uint32_t limit) const;

  bool contains(Set set, uint32_t element) const;
  uint32_t size(Set set) const { return nodes_[set.index].size; }
  size_t node_count() const { return nodes_.size(); }

  bool is_leaf(Set set) const { return nodes_[set.index].level() == 0; }
  std::pair<Set, Set> halves(Set set) const { return {nodes_[set.index].low(), nodes_[set.index].high()}; }

  // In increasing order. `visit` may create sets.
  template <class I, class Visit>
  void for_each(Set set, Visit&& visit) const {
    const Node node = nodes_[set.index];
    if (node.level() != 0) {
      for_each<I>(node.low(), visit);
      for_each<I>(node.high(), visit);
      return;
    }
    for (uint64_t bits = node.payload; bits != 0; bits &= bits - 1)
      visit(I(node.prefix() << 6 | std::countr_zero(bits)));
  }

  template <class I>
  std::vector<I> elements(Set set) const {
    std::vector<I> all;
    all.reserve(size(set));
    for_each<I>(set, [&](I element) { all.push_back(element); });
    return all;
  }

  // The images of the elements, leaving out those with none. `memo` remembers each subtrie's image under
  // `tag`, which must identify `image`.
  template <class I, class Image>
  Set map(Set set, HashMap<uint64_t, Set>& memo, uint32_t tag, Image&& image) {
    if (set.empty()) return set;
    return memoised(memo, uint64_t{set.index} << 32 | tag, [&] {
      if (!is_leaf(set)) {
        const auto [low, high] = halves(set);
        const Set first = map<I>(low, memo, tag, image);
        return unite(first, map<I>(high, memo, tag, image));
      }
      std::vector<uint32_t> images;
      for_each<I>(set, [&](I element) {
        if (const auto mapped = image(element)) images.push_back(mapped.index);
      });
      return of(std::move(images));
    });
  }

 private:
  // A node covers the leaves whose numbers agree with `prefix` above their lowest `level` bits.
  struct Node {
    uint64_t payload;  // A leaf's bits, or a branch's two halves.
    uint32_t place;
    uint32_t size;
    uint32_t level() const { return place & 31; }
    uint32_t prefix() const { return place >> 5; }
    Set low() const { return {static_cast<uint32_t>(payload)}; }
    Set high() const { return {static_cast<uint32_t>(payload >> 32)}; }
    bool covers(uint32_t leaf) const { return leaf >> level() == prefix() >> level(); }
    bool in_high_half(uint32_t leaf) const { return (leaf >> (level() - 1) & 1) != 0; }
  };
  struct Remembered {
    uint64_t operands = 0;
    Set result;
  };

  Set leaf(uint32_t number, uint64_t bits);
  Set branch(uint32_t place, Set low, Set high);
  Set rebuilt(Set original, Set low, Set high);
  Set join_disjoint(Set a, Set b);
  Set unite_tries(Set a, Set b);
  Set subtract_tries(Set a, Set b);
  Set intern(Node node);
  void grow();

  std::vector<Node> nodes_;
  std::vector<uint32_t> slots_;
  // Direct-mapped: forgetting a result costs less than keeping every one.
  std::vector<Remembered> unions_;
  std::vector<Remembered> differences_;
  std::vector<Remembered> intersections_;
};

}  // namespace aliasfi
