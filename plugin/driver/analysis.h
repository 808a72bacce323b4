// From a linked Program to its Solution.
#pragma once

#include "driver/options.h"
#include "rewrite/models/model.h"

namespace aliasfi {

// The built-in models, and the user's on top.
ModelTable load_models(const std::vector<std::string>& files, const World& world = {},
                       const std::vector<std::string>& entries = {});

class Analysis {
 public:
  Analysis(Program linked, const AnalysisOptions& chosen);

  const AnalysisOptions options;
  const ModelTable models;
  std::vector<Phase> phases;
  std::vector<std::string> warnings;  // About the user's input.
  std::vector<JoinedCallers> joined_callers;
  const PreparedProgram program;
  Workspace workspace;

  Solution& solution();  // Solves on first use.

 private:
  // Adds what the solvers need: the memory model, library models, roots, allocation wrappers and contexts.
  PreparedProgram prepare(PreparedProgram linked);

  std::shared_ptr<Solution> solution_;
};

}  // namespace aliasfi
