// Contexts on random Programs.
#include "program/ir/contexts.h"

#include "rewrite/contexts/cloning.h"
#include "solve/engine/source_view.h"
#include "unit/properties.h"

namespace aliasfi::test {
namespace {

constexpr Shape kManyCalls{.functions = 6, .blocks = 3};

PreparedProgram with_contexts(PreparedProgram program, const ContextOptions& options = {}) {
  Rewriter build(program);
  add_contexts(build, options);
  return program;
}

std::set<Sighting> sightings_in_source_terms(const PreparedProgram& program) {
  std::set<Sighting> seen;
  for (uint32_t run = 0; run < 30; ++run) interpret(program, run, seen);
  std::set<Sighting> renamed;
  for (const Sighting& fact : seen)
    renamed.insert(
        {source_of(program.registers, fact.reg), source_of(program.objects, fact.object), fact.offset});
  return renamed;
}

TEST(Contexts, ChangeNoRun) {
  uint32_t copies = 0;
  for_each_program(800, {.functions = 6, .blocks = 3, .unknown_code = true, .exceptions = true},
                   [&](Workspace& w) {
                     const PreparedProgram copied = with_contexts(w.program);
                     copies += copied.copied_functions;
                     ASSERT_EQ(sightings_in_source_terms(copied), sightings_in_source_terms(w.program));
                   });
  EXPECT_GT(copies, 300U);
}

TEST(Contexts, EachSolverStillEqualsItsReference) {
  for_each_program(60, kManyCalls, [](Workspace& source) {
    const PreparedProgram program = with_contexts(source.program);
    Workspace w(program);
    expect_equal(*solved(w, Solver::Weihl), reference_weihl(w));
    expect_equal(*solved(w, Solver::Andersen), reference_andersen(w));
    expect_equal(*solved(w, Solver::Bcch), reference_bcch(w, true));
    expect_equal(*solved(w, Solver::Dom), reference_dom(w, true));
    expect_equal(*solved(w, Solver::Ssa), reference_ssa(w, 64));
  });
}

TEST(Contexts, TheAnswerInSourceTermsAllowsWhatARunSees) {
  size_t in_copied_functions = 0;
  for_each_program(
      400, {.functions = 6, .blocks = 3, .unknown_code = true, .exceptions = true}, [&](Workspace& source) {
        const PreparedProgram program = with_contexts(source.program);
        Workspace w(program);
        const std::set<Sighting> seen = sightings_in_source_terms(source.program);
        for (const SolverInfo& info : kSolvers) {
          const auto solution = in_source_terms(solved(w, info.solver));
          for (const Sighting& fact : seen) {
            in_copied_functions += bool(program.registers[fact.reg].copying.next);
            const bool is_block = program.objects[fact.object].kind == ObjectKind::Heap;
            ASSERT_TRUE(
                any_of(is_block ? with_copies(program.objects, fact.object) : std::vector{fact.object},
                       [&](ObjectId object) {
                         return allows(*solution, fact.reg, object, Offsets::exactly(fact.offset));
                       }))
                << info.name;
          }
        }
      });
  EXPECT_GT(in_copied_functions, 500U);
}

TEST(Contexts, AndersenOnlyLosesTargets) {
  size_t with = 0;
  size_t without = 0;
  for_each_program(400, {.functions = 6, .blocks = 3, .aggregates = false}, [&](Workspace& source) {
    const PreparedProgram program = with_contexts(source.program);
    Workspace w(program);
    const auto coarse = solved(source, Solver::Andersen);
    const auto sharp = in_source_terms(solved(w, Solver::Andersen));
    for (RegisterId reg : live_registers(*coarse)) {
      for (AddressId address : w.sets.elements<AddressId>(sharp->points_to(reg)))
        ASSERT_TRUE(allows(*coarse, reg, w.memory[address].object, w.memory[address].at));
      with += w.sets.size(sharp->points_to(reg));
      without += source.sets.size(coarse->points_to(reg));
    }
  });
  EXPECT_LT(with, without);
}

}  // namespace
}  // namespace aliasfi::test
