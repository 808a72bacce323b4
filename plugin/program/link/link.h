// Joins units into one Program, resolving symbols as the linker does.
#pragma once

#include "program/ir/stored.h"

namespace aliasfi {

// Where a unit's objects and sites went. A trace speaks of them by their numbers in the unit.
struct UnitMap {
  uint32_t stamp = 0;
  Table<ObjectId, ObjectId> objects;
  Table<SiteId, SiteId> sites;
  StringId name;  // With a number, if an earlier unit has the same.
};

// Afterwards no constant refers to an alias. Where a symbol has bodies that differ and any of them may run,
// each further body keeps an object of its own, whose `alias_of` is the symbol.
Program link(std::vector<Unit> units, std::vector<UnitMap>* maps = nullptr);

}  // namespace aliasfi
