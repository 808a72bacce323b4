// Notes each function's frame and calls as GCC compiles it. It changes no code.
#pragma once

#include "program/ir/compiled.h"

namespace aliasfi {

void watch_compilation(const char* plugin_name);
const std::vector<CompiledFunction>& compiled_functions();

}  // namespace aliasfi
