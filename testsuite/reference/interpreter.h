// Runs a random Program, taking branches at random and playing the part of unknown code.
#pragma once

#include <set>

#include "reference/random_program.h"

namespace aliasfi::test {

// A register held this address.
struct Sighting {
  RegisterId reg;
  ObjectId object;
  int64_t offset;
  auto operator<=>(const Sighting&) const = default;
};

// A run ends at its first undefined behaviour.
void interpret(const PreparedProgram& program, uint32_t seed, std::set<Sighting>& seen);

}  // namespace aliasfi::test
