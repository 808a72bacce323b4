// `aliasfi shared` and `aliasfi unused`.
#pragma once

#include "ask/rules/sharing.h"
#include "ask/rules/unused.h"

namespace aliasfi {

std::string sharing_text(const PreparedProgram& program, const Sharing& sharing);
std::string sharing_json(const PreparedProgram& program, const Sharing& sharing);
std::string unused_text(const PreparedProgram& program, const std::vector<UnusedFunction>& unused);
std::string unused_json(const PreparedProgram& program, const std::vector<UnusedFunction>& unused);

}  // namespace aliasfi
