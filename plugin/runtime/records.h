// The distinct facts of one run. The caller holds the recorder's lock.
#pragma once

#include "runtime/trace_format.h"

namespace aliasfi::trace {

// Merges the record's offsets into an equal one, if there is one.
void add(const Record& record);

// Keeps two different values at most: that is enough to refute a constant.
void add_loaded(Ref site, uint64_t value);

[[noreturn]] void out_of_memory();

}  // namespace aliasfi::trace
