#include "ask/query/why.h"

#include <set>

#include "reference/random_program.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

bool store_feeds_load(Solution& solution, const Statement& store, const Statement& load) {
  Workspace& w = solution.workspace;
  for (CellId written :
       w.sets.elements<CellId>(w.memory.cells_at(solution.points_to(store.pointer), store.span)))
    for (CellId read :
         w.sets.elements<CellId>(w.memory.cells_at(solution.points_to(load.pointer), load.span)))
      if (w.memory[written].object == w.memory[read].object &&
          overlap(w.memory[written].span, w.memory[read].span))
        return true;
  return false;
}

void expect_connected(Solution& solution, const std::vector<Step>& chain, RegisterId asked, ObjectId target) {
  const PreparedProgram& program = solution.program;
  ASSERT_FALSE(chain.empty());
  EXPECT_EQ(program.constant_object(chain.front().from), target);
  EXPECT_EQ(chain.back().to, Operand(asked));
  for (size_t i = 1; i < chain.size(); ++i) {
    const Statement& earlier = program.statements[chain[i - 1].statement];
    const Statement& later = program.statements[chain[i].statement];
    if (earlier.op == Op::Store)
      EXPECT_TRUE(later.op == Op::Load && store_feeds_load(solution, earlier, later));
    else
      EXPECT_TRUE(chain[i].from && chain[i].from == chain[i - 1].to);
  }
}

// Replays the chain's arithmetic on the address that it starts with.
Set delivered(Solution& solution, const std::vector<Step>& chain) {
  Set address = solution.points_to(chain.front().from);
  for (const Step& step : chain)
    if (const Statement& statement = solution.program.statements[step.statement]; statement.op == Op::Shift)
      address = solution.workspace.memory.shift(address, statement);
  return address;
}

TEST(Why, EveryTargetHasAConnectedChainThatDeliversIt) {
  size_t chains = 0;
  for (uint32_t seed = 0; seed < seeds(200) && !HasFailure(); ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const PreparedProgram program = random_program(seed);
    Workspace w(program);
    for (Solver solver : {Solver::Andersen, Solver::Ssa}) {
      const auto solution = solved(w, solver);
      Explainer explainer(*solution);
      for (StatementId id : program.statements.ids()) {
        const RegisterId reg = program.statements[id].result;
        if (!reg || !solution->reachable(w.placement.function(id))) continue;
        for (AddressId address : w.sets.elements<AddressId>(solution->points_to(reg))) {
          const ObjectId target = w.memory[address].object;
          const Set wanted = w.sets.single(address.index);
          const auto chain = explainer.explain({solution->points_to(reg), {reg}, {}}, target, wanted);
          ASSERT_NO_FATAL_FAILURE(expect_connected(*solution, chain, reg, target));
          EXPECT_EQ(delivered(*solution, chain), wanted);
          ++chains;
        }
      }
    }
  }
  EXPECT_GT(chains, 1000U);
}

bool is_first_cause(const Step& step) {
  return step.kind == StepKind::Allocated ||
         (step.from.constant() && step.kind != StepKind::FromUnknownCaller);
}

TEST(Why, ExternalHasAFirstCauseAndNoStepTwice) {
  size_t chains = 0;
  for (uint32_t seed = 0; seed < seeds(400) && !HasFailure(); ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    const PreparedProgram program = random_program(seed, {.unknown_code = true});
    Workspace w(program);
    const auto solution = solved(w, Solver::Andersen);
    Explainer explainer(*solution);
    for (StatementId id : program.statements.ids()) {
      const RegisterId reg = program.statements[id].result;
      if (!reg || !solution->has_external(solution->points_to(reg))) continue;
      const auto chain = explainer.explain({solution->points_to(reg), {reg}, {}}, kExternalObject);
      ASSERT_FALSE(chain.empty());
      EXPECT_TRUE(is_first_cause(chain.front()));
      EXPECT_EQ(chain.back().to, Operand(reg));
      EXPECT_EQ(std::set(chain.begin(), chain.end()).size(), chain.size());
      ++chains;
    }
  }
  EXPECT_GT(chains, 500U);
}

// `all` stops listing the objects once they have escaped through it.
TEST(Why, FindsTheEscapeOfAnObjectThatIsNoLongerListed) {
  PreparedProgram program{empty_program(8)};
  Rewriter build(program);
  const RegisterId all = build.temporary();
  build.begin_function(kStartup);
  build.begin_next_block();
  ObjectId last;
  for (uint64_t i = 0; i < 2 * value_of(Limit::ListedEscapees); ++i)
    build.copy(all, build.address_of(last = program.objects.add({.kind = ObjectKind::Global, .size = 8})));
  build.escape(all);
  const Operand loaded = build.load(build.address_of(last), Span::anywhere());
  build.copy(all, loaded);
  Workspace w(program);
  const auto solution = solved(w, Solver::Andersen);
  ASSERT_TRUE(w.sets.contains(solution->points_to(all), kElided.index));
  const auto chain =
      Explainer(*solution).explain({solution->points_to(loaded), {loaded}, {}}, kExternalObject);
  ASSERT_EQ(chain.size(), 4U);
  EXPECT_EQ(program.constant_object(chain[0].from), last);
  EXPECT_EQ(chain[1].kind, StepKind::Escapes);
}

TEST(Why, TakesTheShorterOfTwoChains) {
  PreparedProgram program{empty_program(8)};
  Rewriter build(program);
  const ObjectId target = program.objects.add({.size = 8});
  const std::array regs = {build.temporary(), build.temporary(), build.temporary()};
  build.begin_function(kStartup);
  build.begin_next_block();
  build.copy(regs[0], build.address_of(target));
  build.copy(regs[1], regs[0]);
  build.copy(regs[2], regs[1]);
  build.copy(regs[2], regs[0]);
  Workspace w(program);
  const auto solution = solved(w, Solver::Andersen);
  EXPECT_EQ(Explainer(*solution).explain({solution->points_to(regs[2]), {regs[2]}, {}}, target).size(), 2U);
}

}  // namespace
}  // namespace aliasfi::test
