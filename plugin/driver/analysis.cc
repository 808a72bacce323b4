#include "driver/analysis.h"

#include <filesystem>

#include "ask/query/expression.h"
#include "base/support/error.h"
#include "base/support/files.h"
#include "driver/function_pointers.h"
#include "rewrite/models/entries.h"
#include "rewrite/models/expand.h"
#include "rewrite/prepare/redirect.h"
#include "rewrite/prepare/unseen_calls.h"
#include "rewrite/prepare/wrappers.h"
#include "rewrite/typing/blocks.h"
#include "rewrite/typing/construction.h"
#include "rewrite/typing/dereferences.h"
#include "rewrite/typing/numbers.h"
#include "rewrite/typing/prototypes.h"
#include "rewrite/typing/trusted_fields.h"
#include "solve/engine/source_view.h"

namespace aliasfi {
namespace {

ContextOptions context_options(const PreparedProgram& program, const AnalysisOptions& options) {
  ContextOptions contexts{options.context_budget};
  if (options.asked_from.empty()) return contexts;
  const Placement placement(program);
  contexts.calls = find_calls(program, placement, options.asked_from);
  for (const SourcePoint& point : find_line(program, placement, options.asked_at))
    contexts.asked.push_back(point.function);
  return contexts;
}

}  // namespace

ModelTable load_models(const std::vector<std::string>& files, const World& world,
                       const std::vector<std::string>& entries) {
  ModelTable models = ModelTable::all_built_in();
  for (const std::string& soname : world.libraries) models.add_needed(soname);
  if (world.closed) models.add_closed_world();
  for (const std::string& file : files) {
    std::error_code ignored;
    const bool is_file =
        std::filesystem::exists(file, ignored) && !std::filesystem::is_directory(file, ignored);
    if (!is_file && models.add_named(file)) continue;
    if (!is_file && file.find_first_of("./") == std::string::npos)
      throw Error("cannot read {}: there is no such file, and the built-in models are {}", file,
                  join(ModelTable::names(), ", "));
    models.add(read_text_file(file), file, Author::User);
  }
  for (const std::string& entry : entries)
    models.add(fmt::format("aliasfi-models {}\n{}", kModelVersion, entry), "a suggestion", Author::User);
  return models;
}

Analysis::Analysis(Program linked, const AnalysisOptions& chosen)
    : options(chosen),
      models(load_models(chosen.model_files, chosen.world, chosen.tried_models)),
      program(prepare(PreparedProgram(std::move(linked)))),
      workspace(program, chosen.strict_types) {}

PreparedProgram Analysis::prepare(PreparedProgram linked) {
  Stopwatch clock;
  linked.has_types &= options.memory == MemoryModel::Typed;
  Rewriter build(linked);
  merge_function_pointers(linked);
  settle_fixed_addresses(build);
  add_unseen_calls(build, options.world);
  redirect_symbols(build, options.world);
  // One unit of many need not use every entry.
  if (options.world.access == World::Access::None || options.world.exported)
    warnings = unmatched_entries(linked, models);
  expand_models(build, models, options.world);
  if (linked.has_types) separate_unfinished_objects(build, has_unknown_callers(options.world));
  add_roots(build, options.world);
  if (options.trust_fields && !linked.has_types) throw Error("trust-fields needs the typed memory model");
  if (options.trust_fields) read_functions_by_field(build);
  if (linked.has_types) drop_numbers(build);
  find_allocation_wrappers(build);
  if (linked.has_types) lay_out_blocks(build);

  settle_types(linked,
               PublicRecords(linked, options.world, models.has_kernel() ? Port::Modelled : Port::Unknown));
  if (linked.has_types) filter_dereferenced_pointers(linked);
  if (options.function_pointers_only) keep_function_pointers_only(linked);
  phases.push_back({"prepare", std::exchange(clock, {}).seconds()});
  // Settling the types has numbered the spans anew.
  Rewriter copies(linked);
  joined_callers = add_contexts(copies, context_options(linked, options));
  if (linked.copied_functions != 0) phases.push_back({"contexts", clock.seconds()});
  return linked;
}

Solution& Analysis::solution() {
  if (!solution_) solution_ = in_source_terms(solve(workspace, options.solving, &phases));
  return *solution_;
}

}  // namespace aliasfi
