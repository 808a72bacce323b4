// `aliasfi report` gathers the answers of the other commands.
#pragma once

#include "ask/diagnosis/diagnosis.h"
#include "cli/rule_commands.h"

namespace aliasfi {

// Adds to `warnings`. Throws Error.
std::string page_of(const Request& request, Analysis& analysis, const CodeFiles& files, BuiltCode built,
                    const Diagnosis& diagnosis, const Sources& sources, std::vector<std::string>& warnings);

}  // namespace aliasfi
