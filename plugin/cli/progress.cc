#include "cli/progress.h"

#include <unistd.h>

#include <cstdio>
#include <utility>

namespace aliasfi {

void Progress::begin(std::string activity) {
  activity_ = std::move(activity);
  tick();
}

void Progress::tick() {
  constexpr double kSecondsBetweenUpdates = 0.2;
  const double now = clock_.seconds();
  if (now < shown_at_ + kSecondsBetweenUpdates) return;
  shown_at_ = now;
  if (!isatty(STDERR_FILENO)) return;
  showing_ = true;
  std::fprintf(stderr, "\r\033[Kaliasfi: %s (%.0f s)", activity_.c_str(), now);
}

void Progress::clear() {
  if (std::exchange(showing_, false)) std::fputs("\r\033[K", stderr);
}

}  // namespace aliasfi
