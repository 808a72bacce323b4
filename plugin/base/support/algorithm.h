#pragma once

#include <algorithm>
#include <span>
#include <vector>

namespace aliasfi {

template <class T>
void sort_unique(std::vector<T>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

template <class Range, class T>
bool contains(const Range& values, const T& value) {
  return std::find(std::begin(values), std::end(values), value) != std::end(values);
}

template <class Range, class Predicate>
bool any_of(const Range& values, Predicate predicate) {
  for (const auto& value : values)
    if (predicate(value)) return true;
  return false;
}

// The elements whose field is `key`, in a vector that is sorted by that field. `std::ranges::equal_range`
// would do, but Debian 12's clang-tidy cannot parse the view that it returns.
template <class T, class Key>
std::span<const T> with_key(const std::vector<T>& sorted, Key T::*field, const Key& key) {
  return {std::ranges::lower_bound(sorted, key, {}, field), std::ranges::upper_bound(sorted, key, {}, field)};
}

template <class T>
T take_last(std::vector<T>& stack) {
  T last = std::move(stack.back());
  stack.pop_back();
  return last;
}

}  // namespace aliasfi
