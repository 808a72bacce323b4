#pragma once

#include <gtest/gtest.h>

#include <cstdlib>

#include "base/support/error.h"
#include "solve/solve.h"

namespace aliasfi::test {

// `make fuzz` multiplies every count of seeds.
inline uint32_t seeds(uint32_t usual) {
  const char* factor = std::getenv("ALIASFI_SEED_FACTOR");
  return usual * parse_count(factor ? factor : "").value_or(1);
}

inline std::shared_ptr<Solution> solved(Workspace& workspace, Solver solver, SolverOptions options = {}) {
  options.solver = solver;
  return solve(workspace, options);
}

// The message of the Error that `action` throws.
template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace aliasfi::test
