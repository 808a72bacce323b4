// A *header* is a record behind which the program puts something else, as in `return (void *) (header + 1)`.
// Allocators count their memory in such records, so an array of them is room for any type.
#pragma once

#include "rewrite/typing/type_rules.h"

namespace aliasfi {

// The records' identities. The spans must not have the rules' types yet.
HashSet<uint64_t> find_headers(const PreparedProgram& program);

// The same holds for the spans here.
void make_arrays_of_headers_storage(const PreparedProgram& program, TypeRules& rules);

}  // namespace aliasfi
