// Byte offsets within an object, and the bytes that an access touches.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/support/id.h"

namespace aliasfi {

// Beyond any real object. Sums stop here, so they never overflow.
constexpr int64_t kFar = int64_t{1} << 48;

// first, first + stride, ... up to last. A single offset has stride 0.
struct Offsets {
  // As `last`: the series runs both ways without end, and `first` is its least non-negative member.
  static constexpr int64_t kEndless = INT64_MAX;
  int64_t first = 0;
  int64_t last = 0;
  int64_t stride = 0;

  static Offsets exactly(int64_t offset);
  static Offsets series(int64_t first, int64_t last, int64_t stride);
  static Offsets multiples(int64_t stride, int64_t plus = 0);
  static Offsets anywhere() { return multiples(1); }

  bool exact() const { return stride == 0; }
  bool endless() const { return last == kEndless; }
  bool contains(int64_t offset) const;
  bool well_formed() const;
  auto operator<=>(const Offsets&) const = default;
  size_t hash() const;
};

Offsets operator+(const Offsets& a, const Offsets& b);
bool may_be_equal(const Offsets& a, const Offsets& b);

// A string function does not read or write a pointer variable, but it does carry a pointer that was spelt
// out in characters. So Text meets Bytes and Text, at any offset, and never meets Value.
enum class Content : uint8_t { Value, Bytes, Text, Last = Text };

using AccessTypeId = Id<struct AccessType>;

// `size` bytes at each of the offsets.
struct Span {
  Offsets at;
  int64_t size = 1;
  Content content = Content::Value;
  AccessTypeId type;  // None for an access that meets every type.

  static Span of(int64_t offset, int64_t size, Content content = Content::Value);
  static Span anywhere() { return {Offsets::anywhere(), 1, Content::Bytes}; }
  static Span onward(Content content = Content::Bytes) { return {Offsets::series(0, kFar, 1), 1, content}; }
  static Span text() { return {Offsets::anywhere(), 1, Content::Text}; }

  Span as(AccessTypeId other) const { return {at, size, content, other}; }
  int64_t end() const { return at.endless() ? kFar : at.last + size; }
  auto operator<=>(const Span&) const = default;
  size_t hash() const;
};

// The bytes of `span`, counted from any of `base`.
Span operator+(const Offsets& base, const Span& span);
// Whether the bytes meet, whatever the types.
bool overlap(const Span& a, const Span& b);

// Whether one write to `outer` replaces every byte of `inner`.
bool covers(const Span& outer, const Span& inner);

// Splits a copy of up to `size` bytes into parts that keep its words apart. Parts repeat every `period`
// bytes where the copy is too long for a part each; any period is sound.
std::vector<Span> copy_parts(int64_t size, int64_t period, int64_t word);

}  // namespace aliasfi
