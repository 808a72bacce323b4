#include "program/ir/addresses.h"

#include <numeric>

namespace aliasfi {
namespace {

bool is_inside(const Offsets& at, const MemberArray& array) {
  return !at.endless() && at.first >= array.start && at.last <= array.start + array.size;
}

// Bytes are also counted to reach the record around a member, and a larger element belongs to a larger array.
bool steps_within(const Address& from, const Span& by) {
  return by.size == 1 ? from.array.of_characters : by.size <= from.array.size;
}

}  // namespace

Address moved(const Address& from, const Span& by, uint32_t flags) {
  const bool member = (flags & Statement::kMember) != 0;
  const MemberArray& array = from.array;
  const int64_t end = array.start + array.size;
  Address to{from.object, from.at + by.at, by.at == Offsets() && (member || from.names_member),
             {},          from.literal,    from.reuse};
  if ((flags & Statement::kToArray) != 0 && from.at.exact() && !to.at.endless() && to.at.first >= 0) {
    to.array = {to.at.first, by.size, (flags & Statement::kToCharacters) != 0};
  } else if (array.size == 0 || by.at == Offsets()) {
    to.array = array;
  } else if (member) {
    // The address behind the last element has no members.
    const Offsets at =
        Offsets::series(from.at.first, std::min(from.at.last, end - 1), from.at.stride) + by.at;
    if (is_inside(at, array)) to = {from.object, at, false, array};
  } else if ((flags & Statement::kStep) != 0 && steps_within(from, by)) {
    // Any other constant is taken as meant. GIMPLE writes container_of as a step back by whole elements.
    if (!by.at.exact() || (by.at.first == by.size && from.at != Offsets::exactly(array.start))) {
      const int64_t stride = std::gcd(std::gcd(from.at.stride, by.at.stride), by.at.first);
      to.at = Offsets::series(array.start + (from.at.first - array.start) % stride, end, stride);
    }
    if (is_inside(to.at, array)) to.array = array;
  }
  return to;
}

// A constant size that is too large for the array is meant to be, as in a copy of several members.
Span accessed_through(const Address& pointer, const Span& relative) {
  Span span = pointer.at + relative;
  const bool is_open = !pointer.at.exact() || relative.at.last == kFar;
  const int64_t last = pointer.array.start + pointer.array.size - span.size;
  if (pointer.array.size != 0 && is_open && !span.at.endless() && span.at.first <= last)
    span.at = Offsets::series(span.at.first, std::min(span.at.last, last), span.at.stride);
  return span;
}

// A linker lets one literal be the end of another.
bool may_be_same(const Program& program, const Address& a, const Address& b) {
  const std::string& first = program.text(a.literal);
  const std::string& second = program.text(b.literal);
  return may_be_equal(a.at, b.at) && (first.ends_with(second) || second.ends_with(first));
}

}  // namespace aliasfi
