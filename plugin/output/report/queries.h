// Answers questions in source terms, any number from one solve.
#pragma once

#include "ask/clients/call_graph.h"
#include "ask/naming/names.h"
#include "ask/query/why.h"
#include "driver/analysis.h"
#include "output/report/json_writer.h"
#include "output/report/sources.h"

namespace aliasfi {

class Queries {
 public:
  using Words = std::vector<std::string>;
  struct Kind {
    std::string_view name;
    std::string_view operands;
    size_t fewest;
    size_t most;
    std::string_view help;
    void (Queries::*answer)(const Words& operands);
  };
  static std::span<const Kind> kinds();
  // Throws Error if the question is malformed. It needs no program, so it can run before the solve.
  static const Kind& check(const Words& question);

  Queries(Analysis& analysis, bool as_json, std::vector<std::string> source_folders);

  // The question's first word is its kind. Throws Error.
  std::string answer(const Words& question);

 private:
  struct Target {
    std::string name;
    ObjectId object;
    Set addresses;  // Empty for the whole object.
  };

  void points_to(const Words& operands);
  void alias(const Words& operands);
  void callers(const Words& operands);
  void callees(const Words& operands);
  void writers(const Words& operands) { accessors(operands, Op::Store); }
  void readers(const Words& operands) { accessors(operands, Op::Load); }
  void pointers_to(const Words& operands);
  void why(const Words& operands);

  void accessors(const Words& operands, Op op);
  void write_calls_where(const std::function<bool(CallEntry&)>& keep, bool from_outside);
  const CallGraph& call_graph();
  std::vector<Target> targets_to_explain(const Words& operands, Set targets, FunctionId scope);
  void write_chain(const std::string& subject, const Target& target, const std::vector<Step>& chain);
  std::string describe(const Step& step);

  Solution& solution_;
  const PreparedProgram& program_;
  Names names_;
  bool as_json_;
  Sources sources_;
  std::optional<CallGraph> call_graph_;
  std::optional<Explainer> explainer_;
  std::shared_ptr<Andersen> listing_;  // A solve in which every set lists its escaped members.
  // Both forms are written, and the one that was asked for is kept.
  std::string text_;
  std::optional<JsonWriter> json_;
};

}  // namespace aliasfi
