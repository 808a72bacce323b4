#pragma once

#include <algorithm>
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

template <class T>
T take_last(std::vector<T>& stack) {
  T last = std::move(stack.back());
  stack.pop_back();
  return last;
}

}  // namespace aliasfi
