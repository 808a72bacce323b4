// The variables and fields that more than one activity may touch, with at least one write.
#pragma once

#include "ask/rules/activities.h"

namespace aliasfi {

struct SharedVariable {
  struct Use {
    size_t activity;
    bool writes;
    Position first;
  };
  enum class Guard { None, Volatile, Atomic };  // What all its accesses are.

  std::string name;
  ObjectId object;  // That it is, or lies in.
  Position position;
  Guard guard = Guard::None;
  std::vector<Use> uses;
};

constexpr std::string_view kGuardNames[] = {"plain", "volatile", "atomic"};

struct Sharing {
  std::vector<Activity> activities;
  std::vector<SharedVariable> variables;  // By name, with the heap's blocks last.
  // The accesses through `external`. They may touch any variable that has escaped, and are counted for none.
  uint64_t unknown_accesses = 0;
};

Sharing find_sharing(const CallGraph& graph, std::vector<Activity> activities);

}  // namespace aliasfi
