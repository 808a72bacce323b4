// The tuning thresholds. Past each of them the analysis is coarser, and still sound.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace aliasfi {

enum class Limit : uint8_t {
  SteppedAddresses,
  MemberAddresses,
  StridedAddresses,
  TypedSteps,
  LongCells,
  RawCells,
  CellsOfOneType,
  UnblurredAddresses,
  UnblurredCells,
  UnpooledRecords,
  UncrowdedTargets,
  ListedEscapees,

  WidestAccess,
  VersionSteps,
  EquationSteps,
  TreeSteps,
  TreeStepsInAll,
  ListedLiterals,
  ContextSize,
  LibraryContextSize,
  GuessedCallees,
};

struct LimitInfo {
  std::string_view name;  // For the stats dump.
  uint32_t value;
};

// In the order of Limit.
constexpr LimitInfo kLimits[] = {
    // Arithmetic in a cycle makes addresses without end. An object's further ones keep only their stride: the
    // sooner after arithmetic, which seldom names more places than this, the later for members, of which a
    // large struct has that many. A few strides more, and they are anywhere in the object.
    {"addresses by arithmetic in one object", 24},
    {"member addresses in one object", 96},
    {"strided addresses in one object", 112},
    // Where types keep the fields apart, arithmetic needs few places of its own: half of them strided.
    {"addresses by arithmetic in one typed object", 12},
    // Each cell that is an array or has an unknown offset is compared with all the object's cells. The
    // corpus has more only in objects whose pointers are mixed up anyway.
    {"long cells in one object", 96},
    // Every typed cell reads every raw one. Parcels keep types apart without offsets, so two cache lines do.
    {"raw cells in one object", 16},
    // Offsets tell apart the members of one record type that a block has. Few blocks have more.
    {"cells of one type in one block", 8},
    // A record seldom has the address of more members taken, or more fields in use. Blocks that do are
    // an allocator's, where offsets say nothing and multiply the cells.
    {"addresses of a block before it is blurred", 32},
    {"cells of a block before it is blurred", 192},
    // More record types than nest in one record.
    {"record types in a block before it is pooled", 16},
    // The targets of a longer set have lost their identity already: whatever is stored or copied through it
    // reaches them all. Pooling them at once saves making their cells first.
    {"targets of a pointer before they are pooled", 128},
    // A set with `external` stops listing the escaped objects. That changes no meaning, keeps the sets of a
    // large program short, and no reader wants a longer list.
    {"escaped objects listed in a set", 128},

    // An access with more targets neither reads nor makes a version: it cannot kill, and costs one for each.
    // A set this long also stays as it is in a round of ssa, until all its long sources have been touched.
    {"targets of an access with versions", 64},
    // The estimated steps of following cells, beyond a few for each statement: a fraction of a second.
    {"steps for versions", 1'000'000},
    // The sets of bcch's equations and the edges between them, shared out among the variables that are
    // killed:
    // about a tenth of a second.
    {"steps for Entry and PGen", 500'000},
    // Blocks times generating blocks, for one cell in one function and for the whole program: about a tenth
    // of a second, and a few seconds.
    {"dominator steps for one cell", 2'000'000},
    {"dominator steps in all", 50'000'000},
    // Only `alias` tells literals apart, and a set with more is a table of messages.
    {"string literals told apart in a set", 4},
    // The statements of a function with the copies of its callees. Helpers and containers are smaller, and
    // larger functions gain little from a copy for each call.
    {"statements of a context", 400},
    // A template of the C++ library does its work a dozen calls down. This covers an insertion into a map.
    {"statements of a context from a system header", 20'000},
    // A table of operations has a few implementations, and a type of std::function a few handlers. With more,
    // most copies would never be called.
    {"functions that get a context at a call through a pointer", 8},
};

// Only the tests change these, to show that no value of a limit removes a fact.
inline std::array<uint32_t, std::size(kLimits)> limit_values = [] {
  std::array<uint32_t, std::size(kLimits)> values{};
  for (size_t i = 0; i < values.size(); ++i) values[i] = kLimits[i].value;
  return values;
}();

inline uint32_t value_of(Limit limit) { return limit_values[static_cast<int>(limit)]; }

// VersionSteps grows by this for each statement, which keeps the versions cheaper than the solve itself.
constexpr uint64_t kVersionStepsPerStatement = 4;
// dense costs cells times statements, and takes minutes beyond this.
constexpr size_t kMostDenseStatements = 50'000;

// The constant indices of an array up to this length are separate cells. A longer one is a table, and each
// access with a variable index would be linked to every element.
constexpr int64_t kMostSeparateElements = 64;
// Copies from system headers have a budget of their own, as a C++ container takes many small functions.
constexpr uint64_t kLibraryBudgetFactor = 8;
// The contexts' budget is that of a program with at least this many statements, which takes milliseconds.
constexpr size_t kLeastBudgetedStatements = 30'000;

// weihl binds this many pairs of a call and a procedure one by one, which takes a fraction of a second. Dummy
// formals for the rest may also join two procedures that one call reaches.
constexpr uint64_t kMostUnsharedBindings = 200'000;

// These change the speed, and no answer.

// Accesses with more targets share one node for each set of pointers and span. With fewer, the node costs
// more than the edges that it saves.
constexpr uint32_t kMostUnsharedTargets = 2;
// In a long block, a walk along the virtual operands is remembered at every so many calls.
constexpr size_t kBarriersPerMemo = 32;
// The watchers of a shorter set are told at once, as that is cheaper than queueing them.
constexpr uint32_t kShortSet = 8;
// A longer set flows on only when the shorter ones are at rest. That halves the steps on a large program.
constexpr uint32_t kLongSet = 128;

// Remembers which limits an analysis has reached.
class Limits {
 public:
  bool reached(Limit limit, uint64_t count) { return count >= value_of(limit) && note(limit); }
  bool exceeded(Limit limit, uint64_t count) { return count > value_of(limit) && note(limit); }
  bool note(Limit limit) { return reached_[static_cast<int>(limit)] = true; }
  bool was_reached(Limit limit) const { return reached_[static_cast<int>(limit)]; }

 private:
  std::array<bool, std::size(kLimits)> reached_{};
};

}  // namespace aliasfi
