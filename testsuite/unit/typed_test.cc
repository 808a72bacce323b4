// The default memory model, on random Programs with records, unions, storage, casts and copies.
#include "reference/typed_rules.h"
#include "rewrite/contexts/cloning.h"
#include "rewrite/typing/dereferences.h"
#include "rewrite/typing/memory_model.h"
#include "rewrite/typing/numbers.h"
#include "solve/engine/source_view.h"
#include "unit/properties.h"

namespace aliasfi::test {
namespace {

constexpr Shape kTyped{.statements = 10, .typed = true};

PreparedProgram prepared(PreparedProgram program, MemoryModel model = MemoryModel::Typed) {
  program.has_types = model == MemoryModel::Typed;
  Rewriter build(program);
  if (program.has_types) drop_numbers(build);
  settle_types(program);
  if (program.has_types) filter_dereferenced_pointers(program);
  return program;
}

void expect_allowed(Solution& solution, const std::set<Sighting>& facts) {
  for (const auto& [reg, object, offset] : facts)
    ASSERT_TRUE(allows(solution, reg, object, Offsets::exactly(offset)))
        << "register " << reg.index << " lacks byte " << offset << " of object " << object.index;
}

// Each solve has a Workspace of its own, as a limit changes that.
std::set<Sighting> answer_of(const PreparedProgram& program, size_t registers) {
  Workspace workspace(program);
  const auto solution = solved(workspace, Solver::Andersen);
  std::set<Sighting> facts;
  for (RegisterId reg : IdRange<RegisterId>{0, static_cast<uint32_t>(registers)})
    for (AddressId id : workspace.sets.elements<AddressId>(solution->points_to(reg)))
      if (const Address& address = workspace.memory[id]; address.at.exact())
        facts.insert({reg, address.object, address.at.first});
  return facts;
}

TEST(Typed, TheFlowInsensitiveSolversHaveAllThatTheRulesPromise) {
  size_t facts = 0;
  for_each_program(600, kTyped, [&](Workspace& source) {
    const std::set<Sighting> promised = reference_typed(source.program);
    facts += promised.size();
    const PreparedProgram program = prepared(source.program);
    Workspace w(program);
    for (Solver solver : {Solver::Weihl, Solver::Andersen}) expect_allowed(*solved(w, solver), promised);
  });
  EXPECT_GT(facts, 5'000U);
}

TEST(Typed, EverySolverAllowsWhatARunSeesAndTheLadderHolds) {
  size_t facts = 0;
  for_each_program(600, kTyped, [&](Workspace& source) {
    std::set<Sighting> seen;
    for (uint32_t run = 0; run < 20; ++run) interpret(source.program, run, seen);
    facts += seen.size();
    PreparedProgram program = prepared(source.program);
    Workspace w(program);
    const auto andersen = solved(w, Solver::Andersen);
    for (Solver solver : {Solver::Bcch, Solver::Dom, Solver::Ssa, Solver::Dense}) {
      const auto sharper = solved(w, solver);
      expect_allowed(*sharper, seen);
      expect_within(*sharper, *andersen);
    }
    expect_within(*andersen, *solved(w, Solver::Weihl));
    PreparedProgram copied = program;
    Rewriter build(copied);
    add_contexts(build, {});
    Workspace with_contexts(copied);
    std::erase_if(
        seen, [&](const Sighting& fact) { return program.objects[fact.object].kind == ObjectKind::Heap; });
    expect_allowed(*in_source_terms(solved(with_contexts, Solver::Ssa)), seen);
  });
  EXPECT_GT(facts, 1'000U);
}

TEST(Typed, TypesKeepSomethingApart) {
  size_t typed = 0;
  size_t bytes = 0;
  for_each_program(100, kTyped, [&](Workspace& source) {
    typed += answer_of(prepared(source.program), source.program.registers.size()).size();
    bytes += answer_of(prepared(source.program, MemoryModel::Bytes), source.program.registers.size()).size();
  });
  EXPECT_LT(typed, bytes);
}

TEST(Typed, WithAnyLowerLimitsTheAnswerOnlyGrows) {
  const auto usual = limit_values;
  uint32_t seed = 0;
  for_each_program(600, kTyped, [&](Workspace& source) {
    const PreparedProgram program = prepared(source.program);
    const std::set<Sighting> facts = answer_of(program, source.program.registers.size());
    Dice dice(++seed);
    const auto check = [&](const std::string& limits) {
      SCOPED_TRACE(limits);
      Workspace w(program);
      expect_allowed(*solved(w, Solver::Andersen), facts);
      limit_values = usual;
    };
    const uint32_t alone = dice.below(usual.size());
    limit_values[alone] = 1;
    check(std::string(kLimits[alone].name));
    for (const uint32_t most : {1, 4, 12}) {
      for (uint32_t& limit : limit_values) limit = 1 + dice.below(most);
      check(fmt::format("each at most {}", most));
    }
  });
}

}  // namespace
}  // namespace aliasfi::test
