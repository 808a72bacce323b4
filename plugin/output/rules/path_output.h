// `aliasfi path`, and the paths of `aliasfi check`.
#pragma once

#include "ask/rules/check.h"
#include "driver/analysis.h"
#include "output/report/json_writer.h"
#include "output/report/sources.h"

namespace aliasfi {

struct PathRequest {
  std::string from;
  std::string to;
  uint64_t most = 1;
  bool follows_threads = false;
};

// What the user has promised by the options, and what the analysis assumes by itself. `unreachable` rests on
// these.
std::vector<std::string> promises_of(const Analysis& analysis, bool is_whole_program);

// A compiler's note for each call, with its source line.
std::string notes_for(const std::vector<Stop>& path, Sources& sources);
void write_steps(JsonWriter& json, const std::vector<Stop>& path);

// Throws Error.
std::string answer_path(const PathRequest& request, const CallGraph& graph, const Selector& selector,
                        std::vector<std::string> promises, Sources& sources, bool as_json);

// Of FILE:LINE:COLUMN. The line is 0 if the text is no such place.
struct SourcePlace {
  std::string file;
  uint64_t line = 0;
  uint64_t column = 0;
};
SourcePlace parse_location(const std::string& location);

}  // namespace aliasfi
