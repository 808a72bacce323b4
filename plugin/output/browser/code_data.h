// The page's functions, with their source, their calls and their dereferences.
#pragma once

#include "ask/stack/stacks.h"
#include "output/report/json_writer.h"
#include "output/report/sources.h"

namespace aliasfi {

using FunctionNumbers = HashMap<ObjectId, uint32_t>;

struct CodeData {
  FunctionNumbers numbers;
  bool has_source = false;
  std::vector<std::string> changed;  // The source files that are newer than the built file.
};

CodeData write_code_data(JsonWriter& json, const CallGraph& graph, const StackGraph& stacks,
                         const Depths& depths, const Sources& sources, const std::string& built);

}  // namespace aliasfi
