#include "base/support/budget.h"

#include "base/support/text.h"
#include "base/support/usage.h"

namespace aliasfi {

Budget::Budget(double seconds, uint64_t megabytes, std::function<void()> heartbeat)
    : seconds_(seconds),
      megabytes_(megabytes),
      megabytes_at_start_(peak_megabytes()),
      heartbeat_(std::move(heartbeat)) {
  if (seconds > 0 || megabytes > 0) ++budgets_begun;
}

void Budget::check() const {
  if (heartbeat_) heartbeat_();
  if (seconds_ > 0 && clock_.seconds() > seconds_) throw BudgetExceeded("the time limit");
  if (megabytes_ > 0 && peak_megabytes() - megabytes_at_start_ > megabytes_)
    throw BudgetExceeded(fmt::format("the memory limit of {} MB", megabytes_));
}

}  // namespace aliasfi
