#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <string>

namespace aliasfi {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

struct BudgetExceeded : std::exception {
  explicit BudgetExceeded(std::string which) : limit(std::move(which)) {}
  std::string limit;
};

// The time and memory that solving may add to the process. A limit of zero is no limit.
class Budget {
 public:
  Budget() = default;
  Budget(double seconds, uint64_t megabytes, std::function<void()> heartbeat);

  // Cheap enough for inner loops. Throws BudgetExceeded.
  void spend() {
    if (++steps_ % kStepsPerCheck == 0) check();
  }
  void check() const;

 private:
  static constexpr uint32_t kStepsPerCheck = 1 << 14;
  double seconds_ = 0;
  uint64_t megabytes_ = 0;
  uint64_t megabytes_at_start_ = 0;
  std::function<void()> heartbeat_;
  Stopwatch clock_;
  uint32_t steps_ = 0;
};

}  // namespace aliasfi
