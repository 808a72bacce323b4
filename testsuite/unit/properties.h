// What the tests on random Programs share.
#pragma once

#include "base/support/algorithm.h"
#include "reference/interpreter.h"
#include "reference/reference.h"
#include "unit/helpers.h"

namespace aliasfi::test {

constexpr Shape kWithUnknownCode{.unknown_code = true};

template <class Check>
void for_each_program(uint32_t count, const Shape& shape, Check check) {
  for (uint32_t seed = 0; seed < seeds(count) && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const PreparedProgram program = random_program(seed, shape);
    Workspace workspace(program);
    check(workspace);
  }
}

// Those that a function that can run defines.
inline std::vector<RegisterId> live_registers(Solution& solution) {
  std::vector<RegisterId> all;
  for (StatementId id : solution.program.statements.ids()) {
    const Statement& statement = solution.program.statements[id];
    if (!solution.reachable(solution.workspace.placement.function(id))) continue;
    if (statement.result) all.push_back(statement.result);
    if (statement.call)
      for (RegisterId result : solution.program.calls[statement.call].results) all.push_back(result);
  }
  return all;
}

inline void expect_equal(Solution& fast, Answer slow) {
  for (FunctionId function : fast.program.functions.ids())
    ASSERT_EQ(fast.reachable(function), slow.reachable.contains(function));
  for (RegisterId reg : live_registers(fast)) {
    const std::vector<AddressId> found = fast.workspace.sets.elements<AddressId>(fast.points_to(reg));
    ASSERT_EQ(Facts(found.begin(), found.end()), slow.registers[reg]) << "register " << reg.index;
  }
}

inline bool allows(Solution& solution, RegisterId reg, ObjectId object, const Offsets& at) {
  Workspace& workspace = solution.workspace;
  if (solution.has_external(solution.points_to(reg)) && solution.escaped(object)) return true;
  return any_of(workspace.sets.elements<AddressId>(solution.points_to(reg)), [&](AddressId address) {
    const Address& target = workspace.memory[address];
    return target.object == object &&
           (may_be_equal(target.at, at) || !solution.program.objects[object].holds_data());
  });
}

inline void expect_within(Solution& sharper, Solution& coarser, int line = __builtin_LINE()) {
  SCOPED_TRACE(fmt::format("line {}", line));
  for (RegisterId reg : live_registers(sharper))
    for (AddressId address : sharper.workspace.sets.elements<AddressId>(sharper.points_to(reg))) {
      const Address target = sharper.workspace.memory[address];
      ASSERT_TRUE(allows(coarser, reg, target.object, target.at)) << "register " << reg.index;
    }
}

}  // namespace aliasfi::test
