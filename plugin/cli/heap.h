// Sets up the C library's allocator for the large tables of an analysis.
#pragma once

namespace aliasfi {

// Changes only the speed, so it does nothing where the system refuses.
void tune_heap();

}  // namespace aliasfi
