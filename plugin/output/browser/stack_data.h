// The page's stacks: for each root the deepest path, and the deepest others that branch off it.
#pragma once

#include "output/browser/code_data.h"

namespace aliasfi {

// Of a great many roots, `graph` keeps only the deepest.
void write_stack_data(JsonWriter& json, StackGraph& graph, const Depths& depths,
                      const FunctionNumbers& numbers);

}  // namespace aliasfi
