#include "driver/analysis.h"

#include "driver/function_pointers.h"
#include "models/expand.h"
#include "prepare/wrappers.h"
#include "support/files.h"

namespace aliasfi {

ModelTable load_models(const std::vector<std::string>& files) {
  ModelTable models = ModelTable::built_in();
  for (const std::string& file : files) models.add(read_text_file(file), file, true);
  return models;
}

Program prepared(Program linked, const World& world, const ModelTable& models) {
  Builder build(linked);
  redirect_symbols(build, world);
  expand_models(build, models, world);
  add_roots(build, world);
  find_allocation_wrappers(build);
  return linked;
}

Analysis::Analysis(Program linked, const AnalysisOptions& chosen)
    : options(chosen), program(prepare(std::move(linked))), workspace(program, chosen.strict_types) {}

Program Analysis::prepare(Program linked) {
  const Stopwatch clock;
  Program ready = prepared(std::move(linked), options.world, load_models(options.model_files));
  if (options.function_pointers_only) keep_function_pointers_only(ready);
  phases.push_back({"prepare", clock.seconds()});
  return ready;
}

Solution& Analysis::solution() {
  if (!solution_) solution_ = solve(workspace, options.solving, &phases);
  return *solution_;
}

}  // namespace aliasfi
