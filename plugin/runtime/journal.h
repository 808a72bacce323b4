// The trace file. Each record is written in place, in memory that is mapped from the file. So whatever a
// process has recorded is there however it ends: by _exit, by exec or by any signal.
#pragma once

#include "runtime/trace_format.h"

namespace aliasfi::trace {

// $ALIASFI_TRACE, or aliasfi.trace. The program may change its folder or its environment later.
void open_journal();

// Returns where the record now lies, for add_offsets().
Record* append(const Record& record);
void add_offsets(Record* written, uint64_t offsets);

}  // namespace aliasfi::trace
