#pragma once

#include <stdexcept>

#include "base/support/text.h"

namespace aliasfi {

// Bad input or a failed system call. The message is one line, written for the user.
class Error : public std::runtime_error {
 public:
  template <class... Parts>
  explicit Error(fmt::format_string<Parts...> format, Parts&&... parts)
      : std::runtime_error(fmt::format(format, std::forward<Parts>(parts)...)) {}
};

}  // namespace aliasfi
