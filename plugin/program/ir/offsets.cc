#include "program/ir/offsets.h"

#include <algorithm>
#include <numeric>

#include "base/support/hash.h"

namespace aliasfi {
namespace {

constexpr int64_t kMostCopyParts = 32;

int64_t modulo(int64_t value, int64_t modulus) { return (value % modulus + modulus) % modulus; }
bool in_reach(int64_t value) { return value >= -kFar && value <= kFar; }

bool bytes_meet(const Offsets& a, int64_t a_size, const Offsets& b, int64_t b_size) {
  if (!a.endless() && !b.endless() && (a.first >= b.last + b_size || b.first >= a.last + a_size))
    return false;
  const int64_t period = std::gcd(a.stride, b.stride);
  if (period == 0) return true;
  const int64_t gap = modulo(b.first - a.first, period);
  return gap < a_size || period - gap < b_size;
}

}  // namespace

Offsets Offsets::exactly(int64_t offset) {
  return in_reach(offset) ? Offsets{offset, offset, 0} : anywhere();
}

Offsets Offsets::multiples(int64_t stride, int64_t plus) {
  if (stride == 0) return exactly(plus);
  stride = in_reach(stride) ? std::abs(stride) : 1;
  return {modulo(plus, stride), kEndless, stride};
}

Offsets Offsets::series(int64_t first, int64_t last, int64_t stride) {
  if (!in_reach(first) || !in_reach(stride)) return anywhere();
  last = std::min(last, kFar);
  if (stride <= 0 || last < first + stride) return exactly(first);
  return {first, last >= kFar / 2 ? kFar : last - (last - first) % stride, stride};
}

bool Offsets::contains(int64_t offset) const { return may_be_equal(*this, exactly(offset)); }

bool Offsets::well_formed() const {
  return in_reach(first) && in_reach(stride) && stride >= 0 && (endless() || in_reach(last)) &&
         (stride == 0 ? first == last : first <= last);
}

size_t Offsets::hash() const { return mix(mix(first, last), stride); }

Offsets operator+(const Offsets& a, const Offsets& b) {
  const int64_t stride = std::gcd(a.stride, b.stride);
  if (a.endless() || b.endless()) return Offsets::multiples(stride, a.first + b.first);
  return Offsets::series(a.first + b.first, a.last + b.last, stride);
}

bool may_be_equal(const Offsets& a, const Offsets& b) { return bytes_meet(a, 1, b, 1); }

Span Span::of(int64_t offset, int64_t size, Content content) {
  return {Offsets::exactly(offset), std::clamp<int64_t>(size, 1, kFar), content};
}

size_t Span::hash() const { return mix(at.hash(), mix(size * 4 + static_cast<int>(content), type.index)); }

Span operator+(const Offsets& base, const Span& span) {
  // An array inside an array element: taking it whole keeps the element's other fields apart.
  const int64_t extent = span.end() - span.at.first;
  if (!base.exact() && !span.at.exact() && extent <= base.stride && base.stride % span.at.stride == 0 &&
      span.size == span.at.stride)
    return {base + Offsets::exactly(span.at.first), extent, span.content, span.type};
  return {base + span.at, span.size, span.content, span.type};
}

bool overlap(const Span& a, const Span& b) {
  if (a.content == Content::Text || b.content == Content::Text)
    return a.content != Content::Value && b.content != Content::Value;
  return bytes_meet(a.at, a.size, b.at, b.size);
}

bool covers(const Span& outer, const Span& inner) {
  return outer.at.exact() && outer.content != Content::Text && inner.content != Content::Text &&
         !inner.at.endless() && outer.at.first <= inner.at.first && inner.end() <= outer.end();
}

std::vector<Span> copy_parts(int64_t size, int64_t period, int64_t word) {
  size = std::min(size, kFar);
  if (size <= kMostCopyParts * word)
    period = size;
  else if (period < word || period > kMostCopyParts * word)
    return {{Offsets::series(0, size - 1, 1), 1, Content::Bytes}};
  std::vector<Span> parts;
  for (int64_t offset = 0; offset < period; offset += word)
    parts.push_back({Offsets::series(offset, size - 1, period), std::min(word, period - offset),
                     period - offset < word ? Content::Bytes : Content::Value});
  return parts;
}

}  // namespace aliasfi
