#include "ask/stack/claimed_name.h"

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "binary/elf/ownership.h"

namespace aliasfi {

ClaimedName::ClaimedName(std::string_view written) {
  // Two colons belong to a name of C++.
  if (const size_t colon = written.find(':');
      colon != written.npos && !written.substr(colon).starts_with("::")) {
    unit_ = written.substr(0, colon);
    written.remove_prefix(colon + 1);
  }
  is_prefix_ = written.ends_with('*');
  is_demangled_ = written.find_first_of(":(") != written.npos;
  symbol_ = written.substr(0, written.size() - is_prefix_);
}

bool ClaimedName::names(const std::string& symbol, std::span<const std::string> units) const {
  if (!unit_.empty() &&
      !any_of(units, [&](const std::string& unit) { return unit == unit_ || unit.ends_with('/' + unit_); }))
    return false;
  if (is_prefix_) return symbol.starts_with(symbol_);
  const std::string original = original_name(symbol);
  return is_demangled_ ? is_demangled_form(symbol_, original) : symbol == symbol_ || original == symbol_;
}

bool ClaimedName::names(const Routine& routine) const {
  return any_of(routine.symbols, [&](const std::string& symbol) { return names(symbol, routine.units); });
}

}  // namespace aliasfi
