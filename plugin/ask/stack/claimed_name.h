// A function as a claim names it: by its symbol, or as the output prints it.
#pragma once

#include "ask/stack/built_code.h"

namespace aliasfi {

class ClaimedName {
 public:
  explicit ClaimedName(std::string_view written);

  const std::string& symbol() const { return symbol_; }
  // Otherwise it names only `symbol` and the optimised copies of that.
  bool is_pattern() const { return is_prefix_ || is_demangled_; }

  // `units` are those that define the function.
  bool names(const std::string& symbol, std::span<const std::string> units) const;
  bool names(const Routine& routine) const;

 private:
  std::string unit_;
  std::string symbol_;
  bool is_prefix_ = false;
  bool is_demangled_ = false;
};

}  // namespace aliasfi
