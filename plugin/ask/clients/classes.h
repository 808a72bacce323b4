// Weihl's classes. Two names are equivalent if they may be aliases of each other and have the same aliases.
// By his theorem, that is when they reach the same sinks of AFFECT's condensation.
//
// His sinks are whole variables, and none overlaps another. Here they are addresses, and `s` at an unknown
// offset overlaps `s.f`, as `external` does each escaped object. So a name also reaches the sinks that
// overlap its own targets.
#pragma once

#include "ask/clients/alias.h"

namespace aliasfi {

class Sinks {
 public:
  explicit Sinks(Solution& solution) : solution_(solution) {}
  // Of `*p`, where p has these targets. The solution must gain no address afterwards.
  Set reached_from(Set targets);

 private:
  Set overlapping(AddressId target);

  Solution& solution_;
  HashMap<Set, Set> reached_;
};

struct AliasClass {
  std::vector<std::string> members;  // Such as "*p" and "a".
  Set targets;                       // Addresses.
};

// Classes of one name are left out.
std::vector<AliasClass> alias_classes(Solution& solution, Names& names);

}  // namespace aliasfi
