#include "cli/watchdog.h"

#include <fmt/core.h>

#include <cstdlib>
#include <ctime>
#include <mutex>
#include <utility>

#include "base/support/usage.h"
#include "cli/commands.h"

namespace aliasfi {
namespace {

constexpr std::chrono::milliseconds kBetweenLooks(5);
// A tiny limit is a way to ask for the coarsest answer, which must then still be given.
constexpr double kLeastWatchedSeconds = 1;
constexpr uint64_t kLeastWatchedMegabytes = 64;
// The coarsest solver needs some room of its own.

constexpr double kLeastStageSeconds = 10;
constexpr double kLeastStageMegabytes = 128;

// Waiting for input takes none of it.
double processor_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

[[noreturn]] void give_up(std::string_view limit) {
  complain(fmt::format(
      "the command ran into the {0} limit outside the solver; raise --{0}-limit, or give 0 for none", limit));
  std::_Exit(kFailure);
}

}  // namespace

Watchdog::Watchdog(double seconds, uint64_t megabytes)
    : seconds_(seconds),
      megabytes_(megabytes),
      thread_([this](const std::stop_token& stop) { watch(stop); }) {}

void Watchdog::watch(const std::stop_token& stop) const {
  const double most_seconds = std::max(2 * seconds_, kLeastStageSeconds);
  const double most_megabytes = std::max(1.5 * static_cast<double>(megabytes_), kLeastStageMegabytes);
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any alarm;
  uint32_t stage = 0;
  double seconds_before = 0;
  uint64_t megabytes_before = 0;
  while (!alarm.wait_for(lock, stop, kBetweenLooks, [&] { return stop.stop_requested(); })) {
    if (const uint32_t now = budgets_begun; std::exchange(stage, now) != now) {
      seconds_before = processor_seconds();
      megabytes_before = peak_megabytes();
    }
    if (seconds_ >= kLeastWatchedSeconds && processor_seconds() - seconds_before > most_seconds)
      give_up("time");
    if (megabytes_ >= kLeastWatchedMegabytes &&
        static_cast<double>(peak_megabytes() - megabytes_before) > most_megabytes)
      give_up("memory");
  }
}

}  // namespace aliasfi
