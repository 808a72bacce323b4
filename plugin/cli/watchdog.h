// Holds the whole command to the limits. A solver falls back to a coarser answer at a limit, but reading,
// preparing and answering have nothing to fall back to, so they end the command.
//
// A *stage* is the reading and preparing, or one solve with the answers that are made from it. It may take
// somewhat more than the limits, so that the solver's fall-back comes first and has room to finish.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <thread>

namespace aliasfi {

class Watchdog {
 public:
  Watchdog(double seconds, uint64_t megabytes);  // A limit of zero is no limit.

 private:
  void watch(const std::stop_token& stop) const;

  double seconds_;
  uint64_t megabytes_;
  std::jthread thread_;
};

}  // namespace aliasfi
