// The page's functions, with their source, their calls and their dereferences.
#pragma once

#include "ask/stack/stacks.h"
#include "output/report/json_writer.h"
#include "output/report/sources.h"

namespace aliasfi {

using FunctionNumbers = HashMap<ObjectId, uint32_t>;

FunctionNumbers write_code_data(JsonWriter& json, const CallGraph& graph, const StackGraph& stacks,
                                const Depths& depths, Sources& sources);

}  // namespace aliasfi
