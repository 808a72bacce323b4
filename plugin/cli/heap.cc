#include "cli/heap.h"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>

namespace aliasfi {

void tune_heap() {
  // The tables grow by doubling. Keeping their old memory saves a page fault for each page that is used
  // again.
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
#ifndef __SANITIZE_ADDRESS__
  // The solvers read their tables all over, which is quicker in huge pages. A block that is freed untouched
  // takes no memory, and leaves the heap with addresses to ask for them at.
  constexpr size_t kReserved = size_t{1} << 30;
  constexpr size_t kHugePage = size_t{2} << 20;
  // The first megabytes keep their small pages, so that a small analysis stays small.
  constexpr size_t kInSmallPages = 4 * kHugePage;
  char* const block = static_cast<char*>(std::malloc(kReserved));
  if (!block) return;
  const size_t skipped = kInSmallPages - reinterpret_cast<uintptr_t>(block) % kHugePage;
  madvise(block + skipped, kReserved - kInSmallPages, MADV_HUGEPAGE);
  std::free(block);
#endif
}

}  // namespace aliasfi
