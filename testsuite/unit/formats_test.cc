// The stored formats: the samples of every released version still open, and damage gives an Error.
#include "ask/verify/side_effects.h"
#include "ask/verify/verify.h"
#include "base/support/algorithm.h"
#include "base/support/files.h"
#include "output/report/text.h"
#include "reference/random_program.h"
#include "solve/engine/andersen.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

std::string sample(const char* name) { return read_file(fmt::format("testsuite/formats/{}", name)); }

struct Sample {
  const char* section = "section-1.bin";
  std::vector<UnitMap> units;
  Analysis analysis{link(decode_section(sample(section)), &units), {.world = {World::Access::None}}};
};

std::string damage(std::string bytes, Dice& dice) {
  for (uint32_t n = 1 + dice.below(3); n > 0; --n) {
    const size_t at = dice.below(bytes.size());
    if (dice.one_in(10))
      bytes.erase(at, 1);
    else if (dice.one_in(10))
      bytes.insert(at, "\xff\xff\xff\x7f");
    else
      bytes[at] = static_cast<char>(dice.one_in(2) ? dice.below(256) : bytes[at] + dice.below(5) - 2);
  }
  return bytes;
}

TEST(Section, Version1GivesItsStoredCallGraph) {
  EXPECT_EQ(call_graph_text(CallGraph(Sample().analysis.solution())), sample("section-1.calls"));
}

TEST(Section, Version2GivesTheSameCallGraphWithTypes) {
  Sample program{"section-2.bin"};
  EXPECT_TRUE(program.analysis.program.has_types);
  EXPECT_EQ(call_graph_text(CallGraph(program.analysis.solution())), sample("section-1.calls"));
}

TEST(Section, Version3GivesTheSameCallGraphWithVirtualOperands) {
  Sample program{"section-3.bin"};
  EXPECT_TRUE(
      any_of(program.analysis.program.statements, [](const Statement& s) { return bool(s.memory.vdef); }));
  EXPECT_EQ(call_graph_text(CallGraph(program.analysis.solution())), sample("section-1.calls"));
}

TEST(Section, Version4GivesTheSameCallGraphAfterALinkWithLto) {
  EXPECT_NE(sample("section-4.bin").find("ALIASFL"), std::string::npos);
  Sample program{"section-4.bin"};
  EXPECT_EQ(call_graph_text(CallGraph(program.analysis.solution())), sample("section-1.calls"));
}

TEST(Section, Version5GivesTheSameCallGraphWithTheHomesOfRecords) {
  Sample program{"section-5.bin"};
  EXPECT_TRUE(
      any_of(program.analysis.program.types, [](const Type& type) { return type.home != Home::Unknown; }));
  EXPECT_EQ(call_graph_text(CallGraph(program.analysis.solution())), sample("section-1.calls"));
}

TEST(Section, OnlyVersion6ShowsAllConversionsOfFunctionPointers) {
  EXPECT_FALSE(Sample{"section-5.bin"}.analysis.program.shows_conversions);
  Sample program{"section-6.bin"};
  EXPECT_TRUE(program.analysis.program.shows_conversions);
  EXPECT_EQ(call_graph_text(CallGraph(program.analysis.solution())), sample("section-1.calls"));
}

TEST(Section, SurvivesARoundTripAndPadding) {
  const Program program = decode_section(sample("section-2.bin")).front().program;
  const std::string frame = encode_unit(program);
  const std::vector<Unit> units = decode_section(frame + std::string(5, '\0') + frame);
  ASSERT_EQ(units.size(), 2U);
  EXPECT_EQ(encode_payload(units[1].program), encode_payload(program));
}

TEST(Section, EveryCutAndEveryFlippedByteIsAnError) {
  const std::string frame = encode_unit(decode_section(sample("section-1.bin")).front().program);
  for (size_t at = 1; at < frame.size(); ++at) {
    EXPECT_EQ(error_of([&] { decode_section(frame.substr(0, at)); }),
              "its .aliasfi section is cut short; rebuild the file");
    std::string flipped = frame;
    flipped[at] ^= 0x10;
    EXPECT_THROW(decode_section(flipped), Error);
  }
}

TEST(Section, ANewerVersionAsksForAnUpgrade) {
  std::string frame = sample("section-1.bin");
  frame[8] = 99;
  EXPECT_NE(error_of([&] { decode_section(frame); }).find("newer format version 99"), std::string::npos);
}

// The checksum stops these in a real file. Whatever the reader accepts must also link, solve and print.
TEST(Section, FuzzedPayloadsAreRefusedOrAnalysed) {
  const auto payload_of = [](const char* name) {
    return encode_payload(decode_section(sample(name)).front().program);
  };
  const std::array payloads = {payload_of("section-1.bin"), payload_of("section-3.bin")};
  Dice dice(4);
  uint32_t accepted = 0;
  uint32_t refused = 0;
  for (uint32_t i = 0; i < seeds(5000); ++i) {
    try {
      std::vector<Unit> units;
      units.push_back({decode_payload(damage(payloads[dice.below(2)], dice))});
      Analysis analysis(link(std::move(units)),
                        {.solving = {.solver = kSolvers[i % std::size(kSolvers)].solver}});
      Report report(analysis, {{Part::Sites, Part::Globals, Part::CallGraph, Part::ModRef, Part::Values,
                                Part::Constants}});
      accepted += !dump_text(report).empty();
    } catch (const Error&) {
      ++refused;
    }
  }
  EXPECT_GT(accepted, 100U);
  EXPECT_GT(refused, 100U);
}

TEST(Trace, Version1HasNoMissForAnySolver) {
  Sample program;
  for (const SolverInfo& info : kSolvers) {
    const Verdict verdict = verify(*solved(program.analysis.workspace, info.solver), {}, program.units,
                                   decode_trace(sample("trace-1.bin")));
    EXPECT_TRUE(verdict.misses.empty()) << info.name;
    EXPECT_EQ(verdict.indirect_edges_seen, 2U);
  }
}

TEST(Trace, Version2HasLoadedPointersAndNoMiss) {
  Sample program{"section-2.bin"};
  for (const SolverInfo& info : kSolvers) {
    const Verdict verdict = verify(*solved(program.analysis.workspace, info.solver), {}, program.units,
                                   decode_trace(sample("trace-2.bin")));
    EXPECT_TRUE(verdict.misses.empty()) << info.name;
    EXPECT_EQ(verdict.pointers_seen, 4U);
    EXPECT_EQ(verdict.external_facts, 0U);
  }
}

TEST(Trace, Version3JoinsTheChunksOfARun) {
  const std::string trace = sample("trace-3.bin");
  const std::vector<TraceRun> twice = decode_trace(trace + trace);
  ASSERT_EQ(twice.size(), 1U);
  EXPECT_EQ(twice.front().size(), 2 * decode_trace(trace).front().size());
  Sample program{"section-4.bin"};
  const Verdict verdict = verify(program.analysis.solution(), {}, program.units, decode_trace(trace));
  EXPECT_TRUE(verdict.misses.empty());
  EXPECT_EQ(verdict.indirect_edges_seen, 2U);
  EXPECT_EQ(verdict.external_facts, 0U);
}

TEST(Trace, DamageIsAnError) {
  const std::string trace = sample("trace-1.bin");
  Dice dice(5);
  for (int i = 0; i < 500; ++i)
    if (const std::string damaged = damage(trace, dice); damaged != trace) {
      EXPECT_THROW(decode_trace(damaged), Error);
    }
}

// Forgets all but the first target of each pointer, or takes each field for its neighbour.
class BrokenSolver : public Andersen {
 public:
  BrokenSolver(Workspace& shared, bool moves) : Andersen(shared), moves_(moves) {}
  bool broken = false;

  Set points_to(Operand value) override {
    std::vector<uint32_t> targets;
    for (AddressId target : workspace.sets.elements<AddressId>(Andersen::points_to(value)))
      if (!broken || moves_ || targets.empty())
        targets.push_back(
            (broken && moves_ ? workspace.memory.shift(target, Span::of(8, 1), Statement::kMember) : target)
                .index);
    return workspace.sets.of(targets);
  }

 private:
  bool moves_;
};

TEST(Verify, CatchesABrokenSolver) {
  for (const auto& [moves, complaint] :
       {std::pair(false, "called stop, which the call graph lacks"),
        std::pair(false, "reached second, which the answer lacks"), std::pair(true, "reached byte 0 of")}) {
    Sample program;
    BrokenSolver solver(program.analysis.workspace, moves);
    solver.solve();
    solver.broken = true;
    std::string all;
    for (const Miss& miss : verify(solver, {}, program.units, decode_trace(sample("trace-1.bin"))).misses)
      all += miss.what + '\n';
    EXPECT_NE(all.find(complaint), std::string::npos) << all;
  }
}

// The answer is right, but the mod/ref sets were made from the neighbouring field.
TEST(Verify, CatchesSideEffectsOnAnotherField) {
  Sample program;
  BrokenSolver solver(program.analysis.workspace, true);
  solver.solve();
  const CallGraph graph(solver);
  solver.broken = true;
  SideEffectCheck check(solver, graph);
  const Program& code = program.analysis.program;
  const auto load =
      std::ranges::find_if(code.sites, [&](const Site& site) { return code.text(site.text) == "d->owner"; });
  ASSERT_NE(load, code.sites.end());
  solver.broken = false;
  Workspace& workspace = program.analysis.workspace;
  const ObjectId block =
      workspace.sets.elements<ObjectId>(workspace.memory.objects_in(solver.points_to(load->pointer))).front();
  const SiteId site(static_cast<uint32_t>(load - code.sites.begin()));
  check.note_access(site, block, Span::of(8, 8));
  EXPECT_TRUE(check.run().empty());
  check.note_access(site, block, Span::of(0, 8));
  EXPECT_EQ(check.run().size(), 1U);
}

TEST(Verify, CatchesAWrongConstant) {
  Sample program;
  std::vector<std::string> notices;
  std::vector<ConstantLoad> constants = find_constants(program.analysis.workspace, {}, notices);
  const auto misses = [&] {
    return verify(program.analysis.solution(), constants, program.units, decode_trace(sample("trace-1.bin")))
        .misses.size();
  };
  EXPECT_EQ(misses(), 0U);
  for (ConstantLoad& load : constants) load.values.back() = 12345;
  EXPECT_GT(misses(), 0U);
}

TEST(Models, Version1StillLoads) {
  EXPECT_EQ(load_models({"testsuite/formats/models-1.txt"}).find("xTaskCreate")->author, Author::User);
}

TEST(Models, Version2HasClaims) {
  const ModelTable models = load_models({"testsuite/formats/models-2.txt"});
  std::vector<std::string> claims;
  for (const Claim& claim : models.claims())
    if (claim.author == Author::User) claims.push_back(claim.function + ": " + claim.text);
  EXPECT_EQ(claims, (std::vector<std::string>{"parse: recursion(8)", "parse: frame(96)",
                                              "dispatch: calls_at(12, on_read, given(subscribe), @escaped)",
                                              "uart: priority(3)", "idle: task", "idle: calls()"}));
  EXPECT_TRUE(has_word(*models.find("spawn"), Word::StackWords));
}

TEST(Models, Version3HasLaterCalls) {
  const ModelTable models = load_models({"testsuite/formats/models-3.txt"});
  EXPECT_TRUE(has_word(*models.find("subscribe"), Word::Later));
  EXPECT_TRUE(has_word(*models.find("push"), Word::Relist));
}

TEST(Section, Version3HasWhatGccMadeOfEachFunction) {
  const std::vector<Unit> units = decode_section(sample("section-3.bin"));
  EXPECT_TRUE(
      any_of(units.front().code.value_or(std::vector<CompiledFunction>()), [](const CompiledFunction& f) {
        return f.symbols.front() == "main" && f.frame > 0 && !f.calls.empty();
      }));
}

}  // namespace
}  // namespace aliasfi::test
