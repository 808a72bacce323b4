// What a program shows to unknown code of the records that no header does.
#pragma once

#include <functional>

#include "base/sets/set_store.h"
#include "rewrite/typing/overlays.h"

namespace aliasfi {

// Visits a pointer's origins that are not in `seen` yet, and adds them.
using VisitOrigins =
    std::function<void(Operand pointer, Set& seen, const std::function<void(OriginId)>& visit)>;

// A field becomes public if its own address can get to unknown code. A whole record does if an asm statement
// or the kernel gets a pointer to it, or if the program reads or writes its pointers without a type.
void note_what_is_shown(const PreparedProgram& program, TypeRules& rules, Overlays& overlays,
                        PublicRecords& known, const VisitOrigins& origins);

}  // namespace aliasfi
