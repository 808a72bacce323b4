// The page's functions, with their frames, their calls and their dereferences.
#pragma once

#include "ask/stack/stacks.h"
#include "output/browser/tables.h"

namespace aliasfi {

void write_code_data(JsonWriter& json, PageTables& tables, const CallGraph& graph, const StackGraph& stacks,
                     const Depths& depths);

}  // namespace aliasfi
