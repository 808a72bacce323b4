// The analysis sees only the callbacks that code with the plugin gives away. Other code shows by its calls.
#pragma once

#include <map>

#include "ask/stack/claim_index.h"

namespace aliasfi {

class UnseenCallbacks {
 public:
  UnseenCallbacks(const BuiltCode& code, const ClaimIndex& claims);

  // The functions without the plugin that call `taker`, where no model or claim tells what they give it.
  std::vector<std::string> givers(const std::string& taker) const;

  // About tasks that such functions may start.
  std::vector<std::string> warnings() const;

 private:
  bool is_described(const Routine& routine) const;

  const ClaimIndex& claims_;
  std::map<std::string, std::vector<std::string>> givers_;
};

}  // namespace aliasfi
