// What code without the plugin leads to in firmware. The call graph lacks it, but its instructions show it.
#pragma once

#include "ask/stack/built_code.h"

namespace aliasfi {

struct ForeignReach {
  std::vector<ObjectId> functions;   // The program's own that it calls.
  std::vector<std::string> symbols;  // Of the foreign routines on the way, the nearest first.
  bool runs_unknown_code = false;
};

// A routine that was built with the plugin leads only to itself.
ForeignReach follow_foreign_code(const BuiltCode& code, std::vector<RoutineId> routines);

}  // namespace aliasfi
