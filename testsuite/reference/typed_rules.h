// Rules 1 to 5 and 7 of doc/memory.md, as slowly and plainly as they read: those that hold by any route. They
// share no code with rewrite/typing/. The other rules only add facts, so this is the least that an answer
// must have.
#pragma once

#include <optional>
#include <set>

#include "reference/interpreter.h"

namespace aliasfi::test {

// Whether a load of one type sees a store of the other, at the same bytes.
bool types_meet(const Program& program, const AccessType& a, const AccessType& b);

// How the scalar at that offset is declared. Nothing in storage.
std::optional<AccessType> declared_at(const Program& program, ObjectId object, int64_t offset);

// Every fact that follows from the statements in any order. The Program must not be prepared yet.
std::set<Sighting> reference_typed(const Program& program);

}  // namespace aliasfi::test
