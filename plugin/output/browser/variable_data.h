// The page's variables: what each may point to, who reads and writes it, and which are shared.
#pragma once

#include "ask/rules/sharing.h"
#include "output/browser/tables.h"

namespace aliasfi {

// Each variable that the page has named so far gets an entry, so this follows the functions.
void write_variable_data(JsonWriter& json, PageTables& tables, Solution& solution, const Sharing& sharing);

}  // namespace aliasfi
