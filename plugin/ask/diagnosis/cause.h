// A reason why answers are coarse.
#pragma once

#include <string>
#include <vector>

#include "driver/options.h"

namespace aliasfi {

// At most one of the first two is set. With neither, `promise` is advice.
struct Remedy {
  std::string option;  // Without its dashes.
  std::string model;   // A line of a model file.
  std::string promise;

  bool can_be_tried() const { return !option.empty() || !model.empty(); }
  bool operator==(const Remedy&) const = default;
};

struct Cause {
  std::string kind;
  std::vector<std::string> subjects;
  Position position;
  Remedy remedy;
  uint64_t calls = 0;  // The indirect calls and the dereferences that it reaches.
  uint64_t dereferences = 0;
  uint64_t calls_alone = 0;  // Those that it alone makes `external`.
  uint64_t dereferences_alone = 0;
  uint64_t records = 0;         // The most record types in one of its blocks. 0 for a source of `external`.
  bool is_consequence = false;  // It goes away with the other sources.
};

}  // namespace aliasfi
