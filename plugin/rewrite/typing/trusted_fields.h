// trust-fields: a function pointer in a record is what the program has stored in that field of any such
// record.
//
// Each field becomes one global register, which its stores feed and its loads read. So the answer no longer
// depends on where the record lies, or on whether it has escaped.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

void read_functions_by_field(Rewriter& build);

}  // namespace aliasfi
