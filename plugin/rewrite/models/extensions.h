// The ways in which a program puts code of its own into a library, so that the library's models do not hold.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

// How std::string appears in a symbol.
constexpr std::string_view kStringClass = "St7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE";

// The models of std::string take its buffers to be the library's own. Units in C++20 allocate theirs.
bool allocates_strings(const PreparedProgram& program);

// A conversion of the program's own gets printf's arguments, which no model of printf describes.
bool extends_printf(const PreparedProgram& program);

// The library calls a stream buffer's or a facet's overriders, and callbacks, from any operation on a stream.
bool extends_streams(const PreparedProgram& program);

// With an allocator or locks of the program's own, any function of libevent may call the program.
bool extends_libevent(const PreparedProgram& program);

}  // namespace aliasfi
