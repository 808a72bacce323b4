// Threaded code is a byte buffer of records that each begin with a function. An interpreter reads that
// through a cast of its cursor, and C lets the function's pointer be converted on the way: the types need not
// agree.
#pragma once

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// Joins each function pointer that is read through a `char *` from memory with all that begin a record.
void join_leading_functions(const PreparedProgram& program, TypeRules& rules);

}  // namespace aliasfi
