// Answers in a form that the text and the JSON writers share: sections of facts.
#pragma once

#include <optional>

#include "ask/clients/call_graph.h"
#include "ask/naming/names.h"
#include "driver/analysis.h"

namespace aliasfi {

struct Fact {
  Position position;
  std::string kind;
  std::string subject;
  std::optional<Set> names = {};
  std::string remark = {};
};

struct Section {
  std::string kind;  // "function" for a function's sites; otherwise a Part's name.
  FunctionId scope = {};
  std::vector<Fact> facts = {};
  std::vector<std::string> details = {};
};

enum class Part { Sites, Globals, CallGraph, ModRef, Values, Classes, Constants };
constexpr std::string_view kPartNames[] = {"sites",  "globals", "callgraph", "modref",
                                           "values", "classes", "constants"};

struct ReportOptions {
  std::vector<Part> parts = {Part::Sites, Part::Globals, Part::CallGraph};
  bool details = false;
  bool stats = false;
};

// Adds the parts in a comma-separated list. Throws Error.
void add_parts(ReportOptions& options, const std::string& list);

struct Report {
  Report(Analysis& analysed, const ReportOptions& options);

  Analysis& analysis;
  Names names;
  std::vector<Section> sections;
  std::optional<CallGraph> call_graph;
  bool stats = false;
};

// A set with more names than this is printed once, and referred to by number.
constexpr uint32_t kLongestInlineSet = 8;

// Numbers the long sets in the order of their first use.
class LongSets {
 public:
  explicit LongSets(const SetStore& sets) : sets_(sets) {}
  std::optional<size_t> number(Set names);
  const std::vector<Set>& all() const { return all_; }

 private:
  const SetStore& sets_;
  std::vector<Set> all_;
  HashMap<Set, size_t> numbers_;
};

std::vector<Figure> figures_of(Analysis& analysis);

// A site's targets, as names.
Set targets_of(Solution& solution, Names& names, const Site& site);
std::string_view kind_name(SiteKind kind);

}  // namespace aliasfi
