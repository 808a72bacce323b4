#include "driver/options.h"

#include <cstdlib>

#include "base/support/error.h"

namespace aliasfi {
namespace {

using Options = AnalysisOptions;
using Value = const std::string&;

double seconds(Value value) {
  char* end = nullptr;
  const double number = std::strtod(value.c_str(), &end);
  if (value.empty() || *end != '\0' || !(number >= 0))
    throw Error("time-limit takes a number of seconds, not '{}'", value);
  return number;
}

constexpr Option<Options> kOptions[] = {
    {"solver", "NAME", "weihl, andersen, bcch, dom, ssa (the default) or dense",
     [](Options& o, Value v) { o.solving.solver = parse_solver(v); }},
    {"memory", "MODEL", "typed (the default), or bytes for a program that breaks C's aliasing rules",
     [](Options& o, Value v) {
       o.memory = static_cast<MemoryModel>(choose("memory model", v, {"typed", "bytes"}));
     }},
    {"closed", "", "no code is loaded at run time: dlsym finds only the exports, and nobody else uses them",
     [](Options& o, Value) { o.world.closed = true; }},
    {"open-records", "",
     "libraries may follow the pointers in any record, not only in those of their own headers",
     [](Options& o, Value) { o.world.open_records = true; }},
    {"context-budget", "PERCENT",
     "how much the copies that keep callers apart may add to the program (default 25)",
     [](Options& o, Value v) {
       o.context_budget = std::min<uint64_t>(whole_number("context-budget", v), UINT32_MAX);
     }},
    {"no-contexts", "", "analyse each function once, for all its callers",
     [](Options& o, Value) { o.context_budget = 0; }},
    {"ssa-base", "NAME", "what primes ssa: weihl, andersen (the default) or bcch",
     [](Options& o, Value v) { o.solving.ssa_base = parse_solver(v, true); }},
    {"ssa-rounds", "N", "stop ssa after N rounds, short of its fixed point",
     [](Options& o, Value v) { o.solving.ssa_rounds = whole_number("ssa-rounds", v); }},
    {"bcch-no-kills", "", "leave out ForwardKill and BackwardKill",
     [](Options& o, Value) { o.solving.bcch_kills = false; }},
    {"bcch-no-deferral", "", "evaluate every statement in the iteration; the answer is the same",
     [](Options& o, Value) { o.solving.bcch_evaluation = Evaluation::Iterated; }},
    {"function-pointers-only", "", "follow only what can lead to a function, and report only calls",
     [](Options& o, Value) { o.function_pointers_only = true; }},
    {"dom-no-renaming", "", "leave out dom's renaming inside blocks",
     [](Options& o, Value) { o.solving.dom_renaming = false; }},
    {"strict-types", "", "bind an indirect call only to functions of its exact C type (unsound with casts)",
     [](Options& o, Value) { o.strict_types = true; }},
    {"trust-fields", "", "a function pointer in a record holds only what the program stores in that field",
     [](Options& o, Value) { o.trust_fields = true; }},
    {"private-sections", "",
     "outside code only calls the functions in a variable that lies in a named section",
     [](Options& o, Value) { o.world.private_sections = true; }},
    {"entry", "NAME", "a further function or variable that is used from outside; may be repeated",
     [](Options& o, Value v) { o.world.entries.push_back(v); }},
    {"models", "FILE",
     "your own library models, or a built-in set such as freertos or libevent; may be repeated",
     [](Options& o, Value v) { o.model_files.push_back(v); }},
    {"time-limit", "SECONDS", "then fall back to a coarser solver (default 300; 0 for none)",
     [](Options& o, Value v) { o.solving.seconds = seconds(v); }},
    {"memory-limit", "MB", "then fall back to a coarser solver (default 8192; 0 for none)",
     [](Options& o, Value v) { o.solving.megabytes = whole_number("memory-limit", v); }},
};

}  // namespace

std::span<const Option<AnalysisOptions>> analysis_options() { return kOptions; }

uint64_t whole_number(std::string_view option, const std::string& value) {
  if (const auto number = parse_count(value)) return *number;
  throw Error("{} takes a whole number, not '{}'", option, value);
}

size_t choose(std::string_view what, const std::string& value, const std::vector<std::string>& valid) {
  const auto found = std::ranges::find(valid, value);
  if (found == valid.end())
    throw Error("unknown {} '{}'; the valid ones are {}", what, value, join(valid, ", "));
  return found - valid.begin();
}

Solver parse_solver(const std::string& name, bool as_ssa_base) {
  std::vector<std::string> names;
  std::vector<Solver> solvers;
  for (const SolverInfo& info : kSolvers) {
    if (as_ssa_base && !info.can_prime_ssa) continue;
    names.emplace_back(info.name);
    solvers.push_back(info.solver);
  }
  return solvers[choose(as_ssa_base ? "ssa-base" : "solver", name, names)];
}

}  // namespace aliasfi
