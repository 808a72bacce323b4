// Typed indices into flat vectors.
#pragma once

#include <compare>
#include <cstdint>
#include <utility>
#include <vector>

namespace aliasfi {

template <class Tag>
struct Id {
  static constexpr uint32_t kNone = UINT32_MAX;
  uint32_t index = kNone;

  constexpr Id() = default;
  constexpr explicit Id(size_t i) : index(static_cast<uint32_t>(i)) {}
  constexpr explicit operator bool() const { return index != kNone; }
  constexpr auto operator<=>(const Id&) const = default;
};

// The ids from `first` up to, but not including, `limit`.
template <class I>
struct IdRange {
  struct Iterator {
    uint32_t index;
    I operator*() const { return I(index); }
    void operator++() { ++index; }
    bool operator==(const Iterator&) const = default;
  };
  uint32_t first = 0;
  uint32_t limit = 0;

  Iterator begin() const { return {first}; }
  Iterator end() const { return {limit}; }
  uint32_t size() const { return limit - first; }
  bool contains(I id) const { return id.index >= first && id.index < limit; }
};

template <class I, class T>
class Table : public std::vector<T> {
  using Base = std::vector<T>;

 public:
  using Base::Base;
  typename Base::reference operator[](I id) { return Base::operator[](id.index); }
  typename Base::const_reference operator[](I id) const { return Base::operator[](id.index); }
  IdRange<I> ids() const { return {0, count()}; }
  uint32_t count() const { return static_cast<uint32_t>(this->size()); }

  I add(T value) {
    this->push_back(std::move(value));
    return I(this->size() - 1);
  }

  // For side tables of ids that are still being handed out.
  typename Base::reference grown(I id) {
    if (id.index >= this->size()) this->resize(id.index + 1);
    return (*this)[id];
  }
};

}  // namespace aliasfi
