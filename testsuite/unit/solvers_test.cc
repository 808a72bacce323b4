// Seeded properties of the solvers on random Programs.
#include "ask/clients/classes.h"
#include "driver/function_pointers.h"
#include "solve/papers/ssa.h"
#include "unit/properties.h"

namespace aliasfi::test {
namespace {

TEST(EqualsReference, Weihl) {
  for_each_program(150, {},
                   [](Workspace& w) { expect_equal(*solved(w, Solver::Weihl), reference_weihl(w)); });
}

TEST(Ladder, WeihlWithDummyFormalsLosesNothing) {
  for_each_program(150, kWithUnknownCode, [](Workspace& w) {
    Weihl sharing(w, 0);
    sharing.solve();
    expect_within(*solved(w, Solver::Weihl), sharing);
  });
}

TEST(EqualsReference, WeihlsAliasRelation) {
  for_each_program(100, {}, [](Workspace& w) {
    Weihl weihl(w);
    weihl.solve();
    WeihlRelations relations(weihl);
    for (const auto& [name, aliases] : reference_alias_relation(w))
      ASSERT_TRUE(std::ranges::equal(relations.aliases_of(name), aliases));
  });
}

TEST(EqualsReference, Andersen) {
  for_each_program(500, kWithUnknownCode,
                   [](Workspace& w) { expect_equal(*solved(w, Solver::Andersen), reference_andersen(w)); });
}

TEST(EqualsReference, BcchWithAndWithoutKillsOrDeferredEvaluation) {
  for_each_program(500, {.frees = true}, [](Workspace& w) {
    for (bool kills : {true, false}) {
      const Answer slow = reference_bcch(w, kills);
      for (Evaluation evaluation : {Evaluation::Deferred, Evaluation::Iterated})
        expect_equal(*solved(w, Solver::Bcch, {.bcch_kills = kills, .bcch_evaluation = evaluation}), slow);
    }
  });
}

TEST(EqualsReference, DomWithAndWithoutRenaming) {
  for_each_program(200, {}, [](Workspace& w) {
    for (bool rename : {true, false})
      expect_equal(*solved(w, Solver::Dom, {.dom_renaming = rename}), reference_dom(w, rename));
  });
}

TEST(EqualsReference, SsaAfterEachRoundAndAtItsFixedPoint) {
  for_each_program(200, {}, [](Workspace& w) {
    for (uint64_t rounds : {0, 1, 2, 64})
      expect_equal(*solved(w, Solver::Ssa, {.ssa_rounds = rounds}), reference_ssa(w, rounds));
  });
}

TEST(EqualsReference, Dense) {
  for_each_program(
      200, {}, [](Workspace& w) { expect_equal(*solved(w, Solver::Dense), reference_flow_sensitive(w)); });
}

// The random programs are too small to keep much otherwise.
TEST(SsaRounds, KeepMostSetsAndEqualAWholeSolve) {
  uint64_t solved_again = 0;
  uint64_t all = 0;
  for_each_program(300, {.functions = 12, .unknown_code = true}, [&](Workspace& w) {
    const auto round = std::dynamic_pointer_cast<SsaRound>(solved(w, Solver::Ssa, {.ssa_rounds = 1}));
    SsaRound whole(w, round->annotations());
    whole.solve();
    for (RegisterId reg : live_registers(whole))
      ASSERT_EQ(round->points_to(reg), whole.points_to(reg)) << "register " << reg.index;
    solved_again += round->sets_solved_again;
    all += w.program.registers.size();
  });
  EXPECT_GT(solved_again, 0U);
  EXPECT_LT(solved_again, all / 2);
}

// Weihl's definition, with `alias` as the relation and every address as a further name.
TEST(Classes, TwoNamesShareOneExactlyWhenAliasCannotTellThemApart) {
  size_t pairs_in_one_class = 0;
  for_each_program(60, kWithUnknownCode, [&](Workspace& w) {
    for (Solver solver : {Solver::Weihl, Solver::Andersen, Solver::Ssa}) {
      const auto solution = solved(w, solver);
      std::vector<Set> names;
      for (RegisterId reg : live_registers(*solution)) names.push_back(solution->points_to(reg));
      for (uint32_t address = 0; address < w.memory.address_count(); ++address)
        if (address != kElided.index) names.push_back(w.sets.single(address));
      std::erase(names, Set());
      sort_unique(names);
      std::map<Set, std::vector<bool>> aliases;
      for (Set a : names)
        for (Set b : names) aliases[a].push_back(may_alias(*solution, a, b));
      Sinks sinks(*solution);
      for (Set a : names)
        for (Set b : names) {
          const bool in_one_class = sinks.reached_from(a) == sinks.reached_from(b);
          ASSERT_EQ(in_one_class, may_alias(*solution, a, b) && aliases[a] == aliases[b]);
          pairs_in_one_class += in_one_class && a != b;
        }
    }
  });
  EXPECT_GT(pairs_in_one_class, 100U);
}

TEST(Ladder, EachSolverIsWithinTheNext) {
  for (const Shape& shape : {Shape(), kWithUnknownCode}) {
    for_each_program(500, shape, [](Workspace& w) {
      const auto andersen = solved(w, Solver::Andersen);
      const auto ssa = solved(w, Solver::Ssa);
      expect_within(*solved(w, Solver::Dense), *ssa);
      for (Solver base : {Solver::Weihl, Solver::Andersen, Solver::Bcch})
        expect_within(*solved(w, Solver::Ssa, {.ssa_base = base}), *andersen);
      for (Solver solver : {Solver::Bcch, Solver::Dom}) expect_within(*solved(w, solver), *andersen);
      expect_within(*andersen, *solved(w, Solver::Weihl));
    });
  }
}

// Across calls this holds only for code that can run: a cell that stops going through a callee that never
// returns goes around it instead.
TEST(Ladder, WithinAFunctionEachRoundIsWithinTheLast) {
  for_each_program(1000, {.functions = 1}, [](Workspace& w) {
    for (uint64_t rounds : {1, 2, 3})
      expect_within(*solved(w, Solver::Ssa, {.ssa_rounds = rounds}),
                    *solved(w, Solver::Ssa, {.ssa_rounds = rounds - 1}));
  });
}

TEST(Ladder, EverySolverAllowsWhatARunSees) {
  size_t sightings = 0;
  for_each_program(600, {.unknown_code = true, .exceptions = true}, [&](Workspace& w) {
    std::set<Sighting> seen;
    for (uint32_t run = 0; run < 30; ++run) interpret(w.program, run, seen);
    sightings += seen.size();
    // Tight limits reach the code that otherwise only large programs do.
    for (const SolverOptions& options :
         {SolverOptions(), SolverOptions{.limits = {1, 1000, 40}},
          SolverOptions{.ssa_base = Solver::Weihl, .ssa_rounds = 1, .limits = {3, 0, 0}}})
      for (const SolverInfo& info : kSolvers) {
        const auto solution = solved(w, info.solver, options);
        for (const Sighting& fact : seen)
          ASSERT_TRUE(allows(*solution, fact.reg, fact.object, Offsets::exactly(fact.offset))) << info.name;
      }
  });
  EXPECT_GT(sightings, 3000U);
}

TEST(FunctionPointersOnly, KeepsTheCallGraph) {
  for_each_program(300, kWithUnknownCode, [](Workspace& w) {
    PreparedProgram reduced = w.program;
    keep_function_pointers_only(reduced);
    Workspace other(reduced);
    const auto full = solved(w, Solver::Andersen);
    const auto quick = solved(other, Solver::Andersen);
    for (const Statement& statement : reduced.statements) {
      if (!statement.call) continue;
      const Callees expected = full->callees(w.program.calls[statement.call]);
      ASSERT_EQ(quick->callees(reduced.calls[statement.call]).functions, expected.functions);
      ASSERT_EQ(quick->callees(reduced.calls[statement.call]).unknown, expected.unknown);
    }
  });
}

TEST(Budget, FallsBackToACoarserAnswerAndSaysSo) {
  const PreparedProgram program = random_program(7);
  Workspace workspace(program);
  const auto late = solved(workspace, Solver::Ssa, {.seconds = 1e-12});
  EXPECT_EQ(late->notices,
            std::vector<std::string>{
                "ssa ran into the time limit; the answer is the coarser but sound one of weihl"});
  expect_equal(*late, reference_weihl(workspace));
}

TEST(Budget, KeepsTheLastStepThatFinished) {
  const PreparedProgram program = random_program(7);
  Workspace workspace(program);
  int steps = 0;
  const auto stop_after_andersen = [&] {
    if (++steps == 2) throw BudgetExceeded("the memory limit");
  };
  const auto late = solved(workspace, Solver::Ssa, {.heartbeat = stop_after_andersen});
  EXPECT_EQ(late->notices,
            std::vector<std::string>{
                "ssa ran into the memory limit; the answer is the coarser but sound one of andersen"});
  expect_equal(*late, reference_andersen(workspace));
}

bool differs_from_dense(Workspace& workspace) {
  const auto ssa = solved(workspace, Solver::Ssa);
  const auto dense = solved(workspace, Solver::Dense);
  return any_of(live_registers(*ssa),
                [&](RegisterId reg) { return ssa->points_to(reg) != dense->points_to(reg); });
}

// Takes out the stores whose pointers have no target under dense. Returns whether there were any.
bool remove_crashing_stores(PreparedProgram& program) {
  Workspace workspace(program);
  const auto dense = solved(workspace, Solver::Dense);
  std::vector<StatementId> crashing;
  for (StatementId id : program.statements.ids())
    if (program.statements[id].op == Op::Store && dense->points_to(program.statements[id].pointer).empty())
      crashing.push_back(id);
  for (StatementId id : crashing) program.statements[id] = {};
  return !crashing.empty();
}

// Hasti and Horwitz's conjecture, within one function. doc/performance.md explains the figures, and
// testsuite/aliasfi.dg/papers has the smallest case.
TEST(Conjecture, TheFixedPointIsNotAlwaysFlowSensitive) {
  for (bool loops : {false, true}) {
    uint32_t different = 0;
    uint32_t crashing = 0;
    uint32_t different_and_crashing = 0;
    uint32_t different_once_mended = 0;
    for_each_program(5000, {.functions = 1, .aggregates = false, .loops = loops}, [&](Workspace& w) {
      PreparedProgram mended = w.program;
      if (!remove_crashing_stores(mended)) {
        different += differs_from_dense(w);
        return;
      }
      ++crashing;
      different_and_crashing += differs_from_dense(w);
      while (remove_crashing_stores(mended)) continue;
      Workspace other(mended);
      different_once_mended += differs_from_dense(other);
    });
    std::cout << fmt::format(
        "{} loops: {} of {} differ; of the {} with a store that has no target, {} differ, and {} without "
        "it\n",
        loops ? "with" : "without", different, seeds(5000) - crashing, crashing, different_and_crashing,
        different_once_mended);
    EXPECT_EQ(different != 0, loops);
    EXPECT_GT(different_and_crashing, 0U);
    EXPECT_TRUE(loops || different_once_mended == 0);
  }
}

}  // namespace
}  // namespace aliasfi::test
