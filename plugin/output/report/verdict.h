// What `aliasfi verify` prints.
#pragma once

#include "ask/verify/verify.h"

namespace aliasfi {

std::string verdicts_text(const PreparedProgram& program,
                          const std::vector<std::pair<Solver, Verdict>>& verdicts);
std::string verdicts_json(const PreparedProgram& program,
                          const std::vector<std::pair<Solver, Verdict>>& verdicts);

}  // namespace aliasfi
