#pragma once

#include "ask/naming/names.h"

namespace aliasfi {

// Whether `external` may be an address in the object.
bool is_known_outside(Solution& solution, ObjectId object);

// Whether two pointers with these targets can be equal.
bool may_alias(Solution& solution, Set a, Set b);

// Whether a pointer with these targets can point into the object, as listed or as part of `external`.
bool may_point_into(Solution& solution, Set targets, ObjectId object);

// The text of a probe's note: "points to {a}", "may-alias" or "no-alias".
std::string answer_probe(Solution& solution, Names& names, const std::vector<SiteId>& copies);

// A pointer variable, or a pointer inside an object, with its targets over the whole run.
struct PointerVariable {
  std::string name;
  FunctionId scope;
  Position position;
  ObjectId object;  // None for a variable in a register.
  Set targets;      // Addresses.
  Set values;       // The same, but for weihl: see Solution::values_of.
};

// Those with at least one target.
std::vector<PointerVariable> pointer_variables(Solution& solution, Names& names, bool globals_only = false);

// The pointers of a function, or those in a variable. Throws an Error with near matches.
std::vector<PointerVariable> pointers_of(Solution& solution, Names& names, const std::string& name);

}  // namespace aliasfi
