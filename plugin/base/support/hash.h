// Hash tables. Nothing that reaches the output may depend on their order.
#pragma once

#include <tsl/robin_map.h>
#include <tsl/robin_set.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "base/support/id.h"

namespace aliasfi {

constexpr uint64_t mix(uint64_t x) {
  x = (x ^ (x >> 32)) * 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 29)) * 0xbf58476d1ce4e5b9;
  return x ^ (x >> 32);
}

constexpr uint64_t mix(uint64_t a, uint64_t b) { return mix(a * 0xd6e8feb86659fd93 + b); }

template <class A, class B>
constexpr uint64_t pair_key(Id<A> a, Id<B> b) {
  return uint64_t{a.index} << 32 | b.index;
}

struct Hash {
  size_t operator()(uint64_t key) const { return mix(key); }
  size_t operator()(const void* key) const { return mix(reinterpret_cast<uintptr_t>(key)); }
  size_t operator()(const std::string& key) const { return std::hash<std::string_view>()(key); }
  template <class Tag>
  size_t operator()(Id<Tag> key) const {
    return mix(key.index);
  }
  template <class T>
  auto operator()(const T& key) const -> decltype(key.hash()) {
    return key.hash();
  }
};

template <class Key, class Value>
using HashMap = tsl::robin_map<Key, Value, Hash>;
template <class Key>
using HashSet = tsl::robin_set<Key, Hash>;

// The value at `key`, computed on first use. `compute` may itself add to the map.
template <class Key, class Value, class Compute>
Value memoised(HashMap<Key, Value>& map, const std::type_identity_t<Key>& key, Compute compute) {
  if (auto found = map.find(key); found != map.end()) return found->second;
  Value value = compute();
  map.emplace(key, value);
  return value;
}

// Gives equal values of a table one id.
template <class I, class T>
class Interner {
 public:
  explicit Interner(Table<I, T>& table) : table_(table) {
    for (I id : table.ids()) ids_.emplace(table[id], id);
  }
  I operator()(const T& value) {
    return memoised(ids_, value, [&] { return table_.add(value); });
  }

 private:
  Table<I, T>& table_;
  HashMap<T, I> ids_;
};

}  // namespace aliasfi
