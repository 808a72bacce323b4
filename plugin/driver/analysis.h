// From a linked Program to its Solution.
#pragma once

#include "driver/options.h"
#include "models/model.h"

namespace aliasfi {

// The built-in models, and the user's on top.
ModelTable load_models(const std::vector<std::string>& files);

// Adds what the solvers need to a linked Program: library models, roots and allocation wrappers.
Program prepared(Program linked, const World& world, const ModelTable& models);

class Analysis {
 public:
  Analysis(Program linked, const AnalysisOptions& chosen);

  const AnalysisOptions options;
  std::vector<Phase> phases;
  const Program program;
  Workspace workspace;

  Solution& solution();  // Solves on first use.

 private:
  Program prepare(Program linked);

  std::unique_ptr<Solution> solution_;
};

}  // namespace aliasfi
