// The page's findings: what `aliasfi check` gives as JSON.
#pragma once

#include "output/browser/tables.h"
#include "output/rules/check_output.h"

namespace aliasfi {

void write_rule_data(JsonWriter& json, PageTables& tables, CheckResult result);

}  // namespace aliasfi
