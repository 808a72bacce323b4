#include "output/browser/rule_data.h"

#include <map>

#include "output/rules/path_output.h"

namespace aliasfi {

// Thousands of findings may share most of their steps and starts. So those are taken out of the findings and
// written by their numbers, and the page puts them back. The stacks are in the page once already.
void write_rule_data(JsonWriter& json, PageTables& tables, CheckResult result) {
  std::vector<Stop> steps;
  std::map<std::tuple<std::string, std::string, bool, std::string>, uint32_t> numbers;
  json.key("paths").objects(result.findings.all, [&](const Finding& finding) {
    json.key("steps").open_array();
    for (const Stop& stop : finding.path) {
      const auto [entry, is_new] =
          numbers.try_emplace({stop.function, stop.location, stop.is_indirect, stop.via}, steps.size());
      if (is_new) steps.push_back(stop);
      json.count(entry->second);
    }
    json.close_array();
    json.key("from").open_array();
    for (const std::string& start : finding.starts) json.count(tables.text(start));
    json.close_array();
  });
  write_steps(json.key("steps"), steps);
  for (Finding& finding : result.findings.all) {
    finding.path.clear();
    finding.starts.clear();
  }
  result.stacks = nullptr;
  json.key("check").object([&] { write_check(json, result); });
}

}  // namespace aliasfi
