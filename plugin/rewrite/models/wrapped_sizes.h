// Follows the size of a task's stack back through the functions that wrap its creation.
#pragma once

#include "program/ir/prepared.h"
#include "rewrite/models/model.h"

namespace aliasfi {

// A call whose StackSize has this unit passes on the size that each call of its own function has.
constexpr int64_t kSizeFromCallers = 0;

// Adds to the program's `stack_sizes`. `models` has each function's model, if it has one.
void note_wrapped_sizes(PreparedProgram& program, const Table<ObjectId, const Model*>& models);

}  // namespace aliasfi
