#pragma once

namespace aliasfi {

// The Makefile and the packaging read this line.
constexpr char kVersion[] = "0.1.0";

}  // namespace aliasfi
