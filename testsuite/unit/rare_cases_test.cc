// Small Programs for the rules that the random ones seldom need. `make mutants` shows which those are.
#include "base/support/algorithm.h"
#include "program/ir/builder.h"
#include "rewrite/contexts/copier.h"
#include "unit/helpers.h"

namespace aliasfi::test {
namespace {

class RareCase : public testing::Test {
 protected:
  RareCase() {
    build.begin_function(kStartup);
    build.begin_next_block();
    call(main);
  }

  Operand add(ObjectKind kind) { return build.address_of(program.objects.add({.kind = kind, .size = 8})); }
  Operand function() {
    return build.address_of(
        program.functions[build.add_body(program.objects.add({.kind = ObjectKind::Function}))].object);
  }

  void define(Operand function, const std::function<void()>& statements) {
    build.begin_function(program.objects[program.constant_object(function)].body);
    for (int block = 0; block < 2; ++block) build.begin_next_block();
    statements();
    build.begin_next_block();
  }

  void store(Operand pointer, Operand value) { build.store(pointer, build.word(), value, true); }
  Operand load(Operand pointer) { return build.load(pointer, build.word()); }
  void call(Operand callee, Operand passed = {}) {
    build.call({.callee = callee, .arguments = {argument(passed)}});
  }

  void expect_targets(Solver solver, Operand value, const std::vector<Operand>& expected) {
    Workspace workspace(program);
    Set addresses;
    for (Operand target : expected)
      addresses = workspace.sets.with(addresses, workspace.memory.address(target.constant()).index);
    EXPECT_EQ(workspace.sets.elements<AddressId>(solved(workspace, solver)->points_to(value)),
              workspace.sets.elements<AddressId>(addresses));
  }

  PreparedProgram program{empty_program(8)};
  Rewriter build{program};
  const Operand main = function();
  const Operand a = add(ObjectKind::Global);
  const Operand b = add(ObjectKind::Global);
  const Operand p = add(ObjectKind::Global);
  Operand seen;
};

TEST_F(RareCase, BcchGivesItsEntryToACallThatItFindsLate) {
  const Operand reader = function();
  const Operand late = function();
  const Operand pointer = add(ObjectKind::Global);
  const Operand first = function();
  define(main, [&] {
    call(first);
    call(load(pointer));
  });
  define(first, [&] {
    store(p, a);
    call(reader);
  });
  // Only the first call of `reader` leads to `late`.
  define(reader, [&] {
    store(seen = load(p), late);
    store(pointer, load(a));
  });
  define(late, [&] {
    store(p, b);
    call(reader);
  });
  expect_targets(Solver::Bcch, seen, {a, b});
}

TEST_F(RareCase, BcchLetsUnknownCodeRunAFunctionThatAssigns) {
  const Operand callback = function();
  const Operand inner = function();
  define(main, [&] {
    build.escape(callback);
    store(p, a);
    call(inner);
  });
  define(inner, [&] {
    build.emit(Op::Sync);
    seen = load(p);
  });
  define(callback, [&] { store(p, b); });
  expect_targets(Solver::Bcch, seen, {a, b});
}

TEST_F(RareCase, BcchShowsAHandlerWhatItsCalleeKillsLater) {
  const Operand outer = function();
  const Operand inner = function();
  define(main, [&] {
    call(outer);
    build.emit(Op::Rejoin);
    seen = load(p);
  });
  define(outer, [&] {
    call(inner);
    store(p, b);
  });
  define(inner, [&] { store(p, a); });
  expect_targets(Solver::Bcch, seen, {a, b});
}

TEST_F(RareCase, ARoundOfSsaForgetsWhatALostCalleeStored) {
  const Operand lost = function();
  const Operand kept = function();
  const Operand block = add(ObjectKind::Heap);
  define(main, [&] {
    store(p, lost);
    store(p, kept);
    call(load(p));
    seen = load(block);
  });
  define(lost, [&] { store(block, a); });
  define(kept, [&] { store(block, b); });
  expect_targets(Solver::Andersen, seen, {a, b});
  expect_targets(Solver::Ssa, seen, {b});
}

TEST_F(RareCase, ARoundOfSsaForgetsWhatUnknownCodeWroteToABlockThatNoLongerEscapes) {
  const Operand block = add(ObjectKind::Heap);
  define(main, [&] {
    store(block, a);
    store(p, block);
    store(p, b);
    build.escape(load(p));
    seen = load(block);
  });
  expect_targets(Solver::Andersen, seen, {a, kExternalConstant});
  expect_targets(Solver::Ssa, seen, {a});
}

// With no store the block has no versions, so only its lost escape can tell the round to solve it again.
TEST_F(RareCase, ARoundOfSsaEmptiesABlockThatOnlyUnknownCodeWrote) {
  const Operand block = add(ObjectKind::Heap);
  define(main, [&] {
    store(p, block);
    store(p, b);
    build.escape(load(p));
    seen = load(block);
  });
  expect_targets(Solver::Andersen, seen, {kExternalConstant});
  expect_targets(Solver::Ssa, seen, {});
}

TEST_F(RareCase, AContextWritesTheRegistersThatFunctionsShare) {
  const Operand writer = function();
  const RegisterId shared = program.registers.add({});
  define(writer, [&] { build.copy(shared, a); });
  define(main, [&] { store(p, shared); });
  const FunctionId source = program.objects[program.constant_object(writer)].body;
  const FunctionId context = Copier(build).copy(source, [](ObjectId) { return Position(); });
  EXPECT_EQ(program.statements[StatementId(program.statements_of(context).first)].result, shared);
}

}  // namespace
}  // namespace aliasfi::test
