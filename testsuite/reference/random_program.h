// Small random Programs, ready to be solved. A seed always gives the same one.
#pragma once

#include <random>

#include "program/ir/prepared.h"

namespace aliasfi::test {

struct Shape {
  uint32_t functions = 4;
  uint32_t blocks = 6;
  uint32_t statements = 4;    // At most, in each block.
  bool aggregates = true;     // A struct, an array, the heap and pointer arithmetic.
  bool unknown_code = false;  // Calls to it, and escapes.
  bool loops = true;
  bool exceptions = false;  // Some calls catch what their callees may throw at any statement.
  bool frees = false;       // `free (global)`, which the interpreter does not know.
  bool typed = false;       // Accesses have types, and there are records, a union, storage, casts and copies.
};

// The same numbers with every standard library, which the standard distributions do not promise.
class Dice {
 public:
  explicit Dice(uint32_t seed) : engine_(seed) {}
  uint32_t below(size_t limit) { return engine_() % limit; }
  bool one_in(uint32_t times) { return below(times) == 0; }
  template <class List>
  auto pick(const List& choices) {
    return choices[below(choices.size())];
  }

 private:
  std::mt19937 engine_;
};

PreparedProgram random_program(uint32_t seed, const Shape& shape = {});

}  // namespace aliasfi::test
