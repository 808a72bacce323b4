#include "base/sets/set_store.h"

#include <algorithm>

namespace aliasfi {
namespace {

constexpr size_t kFirstCapacity = 1 << 10;
constexpr size_t kLargestCache = 1 << 20;

uint64_t operands(Set a, Set b) { return uint64_t{a.index} << 32 | b.index; }

}  // namespace

SetStore::SetStore()
    : nodes_(1, Node{}),
      slots_(kFirstCapacity),
      unions_(kFirstCapacity),
      differences_(kFirstCapacity),
      intersections_(kFirstCapacity) {}

Set SetStore::intern(Node node) {
  const size_t mask = slots_.size() - 1;
  size_t slot = mix(node.payload, node.place) & mask;
  for (; slots_[slot] != 0; slot = (slot + 1) & mask) {
    const Node& known = nodes_[slots_[slot]];
    if (known.payload == node.payload && known.place == node.place) return {slots_[slot]};
  }
  const Set fresh{static_cast<uint32_t>(nodes_.size())};
  slots_[slot] = fresh.index;
  nodes_.push_back(node);
  if (nodes_.size() * 2 > slots_.size()) grow();
  return fresh;
}

void SetStore::grow() {
  slots_.assign(slots_.size() * 4, 0);
  const size_t mask = slots_.size() - 1;
  for (uint32_t index = 1; index < nodes_.size(); ++index) {
    size_t slot = mix(nodes_[index].payload, nodes_[index].place) & mask;
    while (slots_[slot] != 0) slot = (slot + 1) & mask;
    slots_[slot] = index;
  }
  if (unions_.size() < kLargestCache) {
    unions_.assign(unions_.size() * 4, {});
    differences_.assign(unions_.size(), {});
    intersections_.assign(unions_.size() / 4, {});
  }
}

Set SetStore::leaf(uint32_t number, uint64_t bits) {
  return bits == 0 ? Set{} : intern({bits, number << 5, static_cast<uint32_t>(std::popcount(bits))});
}

Set SetStore::branch(uint32_t place, Set low, Set high) {
  if (low.empty()) return high;
  if (high.empty()) return low;
  return intern({operands(high, low), place, size(low) + size(high)});
}

Set SetStore::rebuilt(Set original, Set low, Set high) {
  const Node node = nodes_[original.index];
  return node.low() == low && node.high() == high ? original : branch(node.place, low, high);
}

Set SetStore::join_disjoint(Set a, Set b) {
  const uint32_t first = nodes_[a.index].prefix();
  const uint32_t second = nodes_[b.index].prefix();
  const uint32_t level = std::bit_width(first ^ second);
  const uint32_t place = (first >> level << level) << 5 | level;
  return first < second ? branch(place, a, b) : branch(place, b, a);
}

Set SetStore::of(std::vector<uint32_t> elements) {
  std::sort(elements.begin(), elements.end());
  std::vector<Set> parts;
  for (size_t i = 0; i < elements.size();) {
    const uint32_t number = elements[i] >> 6;
    uint64_t bits = 0;
    for (; i < elements.size() && elements[i] >> 6 == number; ++i) bits |= uint64_t{1} << (elements[i] & 63);
    parts.push_back(leaf(number, bits));
  }
  // Uniting neighbours leaves fewer unused tries behind than adding one leaf at a time.
  for (size_t step = 1; step < parts.size(); step *= 2)
    for (size_t i = 0; i + step < parts.size(); i += 2 * step) parts[i] = unite(parts[i], parts[i + step]);
  return parts.empty() ? Set{} : parts.front();
}

std::pair<Set, Set> SetStore::split(Set set, uint32_t limit) const {
  const Node& node = nodes_[set.index];
  if (node.prefix() >= limit >> 6) return {{}, set};
  return node.level() != 0 && node.covers(limit >> 6) ? halves(set) : std::pair(set, Set());
}

Set SetStore::intersect(Set a, Set b) {
  if (a == b || a.empty()) return a;
  if (b.empty()) return b;
  if (nodes_[a.index].level() < nodes_[b.index].level()) std::swap(a, b);
  const Node x = nodes_[a.index];
  const Node y = nodes_[b.index];
  if (!x.covers(y.prefix())) return {};
  if (x.level() == 0) return leaf(x.prefix(), x.payload & y.payload);
  if (x.level() != y.level()) return intersect(x.in_high_half(y.prefix()) ? x.high() : x.low(), b);
  const uint64_t key = a < b ? operands(a, b) : operands(b, a);
  const uint64_t hash = mix(key);
  if (const Remembered& known = intersections_[hash & (intersections_.size() - 1)]; known.operands == key)
    return known.result;
  const Set low = intersect(x.low(), y.low());
  const Set result = rebuilt(a, low, intersect(x.high(), y.high()));
  intersections_[hash & (intersections_.size() - 1)] = {key, result};
  return result;
}

bool SetStore::contains(Set set, uint32_t element) const {
  const uint32_t number = element >> 6;
  const Node* node = &nodes_[set.index];
  while (node->level() != 0) node = &nodes_[(node->in_high_half(number) ? node->high() : node->low()).index];
  return node->prefix() == number && (node->payload >> (element & 63) & 1) != 0;
}

Set SetStore::unite(Set a, Set b) {
  if (a == b || b.empty()) return a;
  if (a.empty()) return b;
  const uint64_t key = a < b ? operands(a, b) : operands(b, a);
  const uint64_t hash = mix(key);
  if (const Remembered& known = unions_[hash & (unions_.size() - 1)]; known.operands == key)
    return known.result;
  const Set result = unite_tries(a, b);
  unions_[hash & (unions_.size() - 1)] = {key, result};
  return result;
}

Set SetStore::unite_tries(Set a, Set b) {
  if (nodes_[a.index].level() < nodes_[b.index].level()) std::swap(a, b);
  const Node x = nodes_[a.index];
  const Node y = nodes_[b.index];
  if (!x.covers(y.prefix())) return join_disjoint(a, b);
  if (x.level() == 0) {
    const uint64_t bits = x.payload | y.payload;
    if (bits == y.payload) return b;
    return bits == x.payload ? a : leaf(x.prefix(), bits);
  }
  if (x.level() == y.level()) {
    const Set low = unite(x.low(), y.low());
    const Set high = unite(x.high(), y.high());
    return low == y.low() && high == y.high() ? b : rebuilt(a, low, high);
  }
  return x.in_high_half(y.prefix()) ? rebuilt(a, x.low(), unite(x.high(), b))
                                    : rebuilt(a, unite(x.low(), b), x.high());
}

Set SetStore::subtract(Set a, Set b) {
  if (a == b) return {};
  if (a.empty() || b.empty()) return a;
  const uint64_t key = operands(a, b);
  const uint64_t hash = mix(key);
  if (const Remembered& known = differences_[hash & (differences_.size() - 1)]; known.operands == key)
    return known.result;
  const Set result = subtract_tries(a, b);
  differences_[hash & (differences_.size() - 1)] = {key, result};
  return result;
}

Set SetStore::subtract_tries(Set a, Set b) {
  const Node x = nodes_[a.index];
  const Node y = nodes_[b.index];
  if (x.level() < y.level()) {
    if (!y.covers(x.prefix())) return a;
    return subtract(a, y.in_high_half(x.prefix()) ? y.high() : y.low());
  }
  if (!x.covers(y.prefix())) return a;
  if (x.level() == 0) return (x.payload & y.payload) == 0 ? a : leaf(x.prefix(), x.payload & ~y.payload);
  if (x.level() == y.level()) {
    const Set low = subtract(x.low(), y.low());
    return rebuilt(a, low, subtract(x.high(), y.high()));
  }
  return x.in_high_half(y.prefix()) ? rebuilt(a, x.low(), subtract(x.high(), b))
                                    : rebuilt(a, subtract(x.low(), b), x.high());
}

}  // namespace aliasfi
