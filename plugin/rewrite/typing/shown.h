// What a program shows to unknown code of the records that no header does.
#pragma once

#include "rewrite/typing/origins.h"

namespace aliasfi {

// A field becomes public if its own address can get to unknown code. A whole record does if an asm statement
// or the kernel gets a pointer to it, or if the program reads or writes its pointers without a type.
void note_what_is_shown(const PreparedProgram& program, TypeRules& rules, Origins& origins,
                        PublicRecords& known);

}  // namespace aliasfi
