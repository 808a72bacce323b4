// The dump and the call graph, for programs. doc/output.md lists the fields.
#pragma once

#include "output/report/json_writer.h"
#include "output/report/report.h"

namespace aliasfi {

std::string dump_json(Report& report);

// These add their keys to the open object.
void write_calls(JsonWriter& json, const PreparedProgram& program, const std::vector<CallEntry>& calls);
void write_call_graph(JsonWriter& json, const CallGraph& graph);

}  // namespace aliasfi
