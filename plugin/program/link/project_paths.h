// Build systems such as CMake give the compiler absolute paths. Names are easier to read, and the same on
// every machine, without the folder that all the project's sources lie in.
#pragma once

#include "program/ir/stored.h"

namespace aliasfi {

// Takes that folder off the paths, and returns it with its final slash. Empty if there is none.
std::string shorten_paths(const std::vector<Unit*>& units);
void shorten_paths(const std::string& project, std::vector<CompiledFunction>& code);

// For a path, or anything that starts with one.
std::string relative_to(const std::string& project, const std::string& path);

}  // namespace aliasfi
