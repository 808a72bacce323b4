// How an address moves, what it lets an access touch, and when two can be the same.
#pragma once

#include "program/ir/program.h"

namespace aliasfi {

// What a Shift with these flags makes of the address. Steps do not leave a MemberArray.
Address moved(const Address& from, const Span& by, uint32_t flags);

// The bytes of the object that an access through the address touches.
Span accessed_through(const Address& pointer, const Span& relative);

// Of two addresses in one object.
bool may_be_same(const Program& program, const Address& a, const Address& b);

}  // namespace aliasfi
