// aliasfi.toml: a project's options, models, limits and rules. doc/rules.md describes it.
#pragma once

#include "cli/commands.h"

namespace aliasfi {

// Raising this needs a reader for every earlier version, and a sample in testsuite/formats.
constexpr int64_t kProjectFileVersion = 1;
constexpr char kProjectFileName[] = "aliasfi.toml";

// Throws an Error that names the line.
void read_project_file(const std::string& path, Request& request);

}  // namespace aliasfi
