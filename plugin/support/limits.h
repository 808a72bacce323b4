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
  TreeSteps,
  TreeStepsInAll,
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
    {"targets of an access with versions", 64},
    // The estimated steps of following cells, beyond a few for each statement: a fraction of a second.
    {"steps for versions", 1'000'000},
    // Blocks times generating blocks, for one cell in one function and for the whole program: about a tenth
    // of
    // a second, and a few seconds.
    {"dominator steps for one cell", 2'000'000},
    {"dominator steps in all", 50'000'000},
};

constexpr uint32_t value_of(Limit limit) { return kLimits[static_cast<int>(limit)].value; }

// Remembers which limits an analysis has reached.
class Limits {
 public:
  bool reached(Limit limit, uint64_t count) { return count >= value_of(limit) && note(limit); }
  bool note(Limit limit) { return reached_[static_cast<int>(limit)] = true; }
  bool was_reached(size_t index) const { return reached_[index]; }

 private:
  std::array<bool, std::size(kLimits)> reached_{};
};

}  // namespace aliasfi
