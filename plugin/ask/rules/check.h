// Holds the call graph against a project's rules.
#pragma once

#include "ask/rules/selection.h"

namespace aliasfi {

// One function on a path, with the call by which the path goes on.
struct Stop {
  std::string function;  // As JSON names it.
  std::string title;
  std::string location;  // FILE:LINE:COLUMN, or empty.
  bool is_indirect = false;
  std::string via;
};

std::vector<Stop> stops_of(const PreparedProgram& program, const PathQuestion& question, const Path& path);

struct Finding {
  std::string rule;
  std::string message;
  std::string location;
  bool is_through_unknown_code = false;
  // With the rule, these say which finding it is, whatever lines have moved.
  std::string caller;
  std::string callee;
  std::vector<std::string> starts;
  std::vector<Stop> path;
  std::string waived_because;
  bool is_in_baseline = false;

  bool fails() const { return waived_because.empty() && !is_in_baseline; }
};

struct AdvisoryVerdict {
  std::string id;
  Reach reach;
  std::vector<Stop> path;
};

struct RuleFindings {
  std::vector<std::string> rules;  // The names of all that were checked.
  std::vector<Finding> all;
  std::vector<AdvisoryVerdict> advisories;
  std::vector<Written> unneeded;  // Waivers, entries of the recursion's list, and empty starts.
  std::vector<std::string> calls_without_target;
};

// `of_stacks` are the findings of the rule on stacks, which a waiver may cover too. Throws Error.
RuleFindings check_rules(const Rules& rules, const CallGraph& graph, const Selector& selector,
                         std::vector<Finding> of_stacks);

}  // namespace aliasfi
