// What the writers of DOT and VCG share.
#pragma once

#include "base/support/text.h"

namespace aliasfi {

// Stack tools know this node as a depth that they cannot bound.
inline const std::string kIndirectCallNode =
    R"(node: { title: "__indirect_call" label: "Indirect Call Placeholder" shape : ellipse })";

// Each further part goes on a line of its own.
template <class... Lines>
std::string in_quotes(const Lines&... lines) {
  std::vector<std::string> escaped;
  for (const std::string& line : {std::string(lines)...}) {
    std::string& out = escaped.emplace_back();
    for (char c : printable(line)) {
      if (c == '"' || c == '\\') out += '\\';
      out += c;
    }
  }
  return fmt::format("\"{}\"", join(escaped, "\\n"));
}

}  // namespace aliasfi
