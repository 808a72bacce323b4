// The page's stacks: what `aliasfi stack` gives as JSON, and for each root a picture of its deepest path with
// the deepest others that branch off it.
#pragma once

#include "output/browser/tables.h"
#include "output/stack/stack_report.h"

namespace aliasfi {

// Of a great many roots, `report` keeps only the most urgent.
void write_stack_data(JsonWriter& json, const StackGraph& graph, StackReport& report,
                      const PageTables& tables);

}  // namespace aliasfi
