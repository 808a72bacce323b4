// What the code around a Program can do to it: who calls in, and what it can name.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ir/builder.h"

namespace aliasfi {

struct World {
  enum class Access {
    None,    // Unknown code names only what `named` lists.
    Public,  // And every public symbol, and it may override weak ones: the Program is part of a link.
  };
  Access access = Access::Public;
  std::vector<std::string> named;    // Symbols.
  std::vector<std::string> entries;  // The user's roots: a symbol, or unit:symbol.
  // The user's promise that no code is loaded at run time, so that the exports serve only dlsym.
  bool closed = false;
  std::optional<std::vector<std::string>> exported;  // Unknown before the link.
};

// Gives a symbol that may stand for several addresses (an ifunc, a section's bounds, a weak definition that
// may be overridden) a register that holds them all.
void redirect_symbols(Builder& build, const World& world);

// Completes kStartup: lets out what unknown code can name, runs the constructors and calls main.
void add_roots(Builder& build, const World& world);

// What the program does that `closed` would answer, such as "it calls dlopen". Empty if nothing.
std::string why_open_to_loaded_code(const Program& program, const World& world);

// A symbol as -fcallgraph-info writes it: with its unit in front where it is static.
std::string qualified_symbol(const Program& program, const Object& object);

}  // namespace aliasfi
