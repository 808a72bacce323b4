// Turns a linked Program, which serves both memory models, into one for the typed model or for `bytes`.
// The steps run in this order, among the other preparations. `has_types` says which model it is.
#pragma once

#include "program/ir/prepared.h"
#include "rewrite/typing/public_records.h"

namespace aliasfi {

enum class MemoryModel { Typed, Bytes };

// A fixed address is a device's, or under `bytes` unknown.
void settle_fixed_addresses(Rewriter& build);

// Gives the spans the types of the rules, which it adds to the Program. Under `bytes` it erases the types.
void settle_types(PreparedProgram& program, PublicRecords known = {});

}  // namespace aliasfi
