// The commands that decide something from the call graph: path, check, shared and unused.
#pragma once

#include "ask/rules/sharing.h"
#include "ask/stack/stacks.h"
#include "cli/commands.h"
#include "driver/analysis.h"
#include "output/report/sources.h"
#include "output/rules/check_output.h"

namespace aliasfi {

class RuleCommands {
 public:
  // `built` gives the built code, if needs_built_code() has asked for it.
  RuleCommands(const Request& request, Analysis& analysis, const CodeFiles& files,
               const std::function<BuiltCode()>& built, Sources sources);

  static bool has(const std::string& command);
  // Reading the instructions takes time, and only interrupts and stacks need them.
  static bool needs_built_code(const Request& request, const Program& program);

  std::string run();  // Throws Error.

  std::vector<std::string> warnings;
  bool is_rule_broken = false;

 private:
  std::string check(const Selector& selector);

  const Request& request_;
  Analysis& analysis_;
  const CodeFiles& files_;
  Sources sources_;
  const CallGraph graph_;
  std::optional<StackGraph> stacks_;
};

// Those of the project's file, but for the roots that the command line gives a limit. Throws an Error with
// the line.
std::vector<StackLimit> limits_of(const Request& request, StackGraph& graph);

// The commands and the page both get their answers from these. `stacks` and `report` may be null.
Sharing sharing_of(const Request& request, const CallGraph& graph, const StackGraph* stacks);
Selector selector_of(const Analysis& analysis, const CallGraph& graph, const CodeFiles& files,
                     const StackGraph* stacks);
// Throws Error.
CheckResult check_of(const Request& request, Analysis& analysis, const CallGraph& graph,
                     const Selector& selector, const StackReport* report);

}  // namespace aliasfi
