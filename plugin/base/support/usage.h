// What the process has used so far. Any thread may ask.
#pragma once

#include <sys/resource.h>

#include <atomic>
#include <cstdint>

namespace aliasfi {

inline uint64_t peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss / 1024;
}

// How many Budgets with a limit were made. Each solve begins with one.
inline std::atomic<uint32_t> budgets_begun = 0;

}  // namespace aliasfi
