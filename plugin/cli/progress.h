#pragma once

#include <string>

#include "base/support/budget.h"

namespace aliasfi {

// Shows on a terminal what a long run is doing. It prints nothing anywhere else.
class Progress {
 public:
  ~Progress() { clear(); }

  void begin(std::string activity);
  void tick();
  void clear();

 private:
  Stopwatch clock_;
  std::string activity_;
  double shown_at_ = 0.5;  // A quick run shows nothing.
  bool showing_ = false;
};

}  // namespace aliasfi
