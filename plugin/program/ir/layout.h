// What an object's declared type says about its bytes: where the arrays are and what the parts are called.
#pragma once

#include <string>

#include "program/ir/program.h"

namespace aliasfi {

// Widens a span that lies in an array to the same bytes of every element.
Span fold_arrays(const Program& program, const Object& object, const Span& span);

// The innermost member that holds all of `span`, as ".f", "[]" or "[].f". Empty for the whole object.
std::string path_of_bytes(const Program& program, const Object& object, const Span& span);

// The outermost member that starts at an address.
std::string path_of_address(const Program& program, const Address& address);

// The member called `name`, looking through base classes and anonymous members. Its type is none if absent.
Field find_member(const Program& program, TypeId record, std::string_view name);
std::vector<std::string> member_names(const Program& program, TypeId record);

}  // namespace aliasfi
