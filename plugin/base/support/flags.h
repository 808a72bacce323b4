// A set of an enum's values, which cannot be mixed up with those of another enum.
#pragma once

#include <cstdint>
#include <initializer_list>

namespace aliasfi {

template <class Enum>
class Flags {
 public:
  constexpr Flags() = default;
  constexpr Flags(std::initializer_list<Enum> values) {
    for (Enum value : values) add(value);
  }

  constexpr bool has(Enum value) const { return (bits_ >> static_cast<int>(value) & 1) != 0; }
  constexpr void add(Enum value) { bits_ |= 1 << static_cast<int>(value); }
  constexpr void add(Flags more) { bits_ |= more.bits_; }
  constexpr Flags among(Flags wanted) const {
    wanted.bits_ &= bits_;
    return wanted;
  }

 private:
  uint16_t bits_ = 0;
};

}  // namespace aliasfi
