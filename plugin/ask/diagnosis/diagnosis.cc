#include "ask/diagnosis/diagnosis.h"

#include "ask/diagnosis/blocks.h"
#include "ask/diagnosis/remedies.h"
#include "ask/diagnosis/sources.h"

namespace aliasfi {
namespace {

// Each trial takes as long as the analysis.
constexpr uint64_t kTrialsForASuggestion = 3;
// More promises than this are too many to check for one gain.
constexpr size_t kMostRemediesInASuggestion = 12;

Precision precision_of(Analysis& analysis) {
  Table<FunctionId, bool> reachable(analysis.program.functions.size());
  for (FunctionId id : analysis.program.source_functions()) reachable[id] = analysis.solution().reachable(id);
  return measure_precision(analysis.solution(), reachable);
}

// `external` says nothing at all, so it comes before the blocks. Of sources that all reach the same, the one
// that is alone somewhere comes first.
std::vector<Cause> ranked_causes(Analysis& analysis) {
  std::vector<Cause> causes = find_sources_of_external(analysis);
  for (Cause& cause : find_mixed_blocks(analysis)) causes.push_back(std::move(cause));
  std::ranges::stable_sort(causes, std::greater(), [](const Cause& cause) {
    return std::tuple(cause.records == 0, !cause.is_consequence, cause.calls + cause.calls_alone,
                      cause.dereferences + cause.dereferences_alone, cause.subjects.size());
  });
  return causes;
}

// The promises about calls help whatever the cause. They come first where no single cause is to blame.
std::vector<Remedy> candidates(const std::vector<Cause>& causes, const Precision& now,
                               const AnalysisOptions& options) {
  std::vector<Remedy> all;
  for (const Cause& cause : causes)
    if (cause.remedy.can_be_tried()) all.push_back(cause.remedy);
  if (now.external_calls == 0 && now.indirect_edges <= now.indirect_calls) return all;
  const auto reaches_most = [&](const Cause& cause) { return 2 * cause.calls > now.external_calls; };
  const bool is_tangled = std::ranges::count_if(causes, reaches_most) >
                          static_cast<int>(kTrialsForASuggestion * kTrialsForASuggestion);
  if (!options.trust_fields && options.memory == MemoryModel::Typed)
    all.insert(is_tangled ? all.begin() : all.end(), Remedies::trust_fields());
  if (!options.strict_types) all.push_back(Remedies::strict_types());
  return all;
}

// A hundredth is no gain that is worth a promise.
bool is_sharper(const Precision& after, const Precision& before) {
  const auto is_fewer = [](uint64_t now, uint64_t then) { return 100 * now < 99 * then; };
  return after.external_calls != before.external_calls
             ? after.external_calls < before.external_calls
             : after.external_dereferences < before.external_dereferences ||
                   is_fewer(after.indirect_edges, before.indirect_edges) ||
                   is_fewer(after.dereference_targets, before.dereference_targets) ||
                   is_fewer(after.pairs - after.no_alias_pairs, before.pairs - before.no_alias_pairs);
}

// Sources that reach the same places hide one another: none gains anything until all are gone.
std::vector<Remedy> remedies_of_sources(const std::vector<Cause>& causes) {
  std::vector<Remedy> all;
  for (const Cause& cause : causes)
    if (cause.records == 0 && cause.remedy.can_be_tried()) all.push_back(cause.remedy);
  return all;
}

class Adviser {
 public:
  Adviser(Diagnosis& diagnosis, uint64_t wanted, const Retrial& retry)
      : diagnosis_(diagnosis),
        wanted_(wanted),
        retry_(retry),
        best_(diagnosis.now),
        causes_(diagnosis.causes) {}

  void run(const AnalysisOptions& options) {
    options_ = options;
    while (diagnosis_.suggestions.size() < wanted_ && trials_ / kTrialsForASuggestion < wanted_) {
      const std::vector<Remedy> pending = candidates(causes_, best_, options_);
      const auto next =
          std::ranges::find_if(pending, [&](const Remedy& each) { return !contains(tried_, each); });
      if (next == pending.end()) return;
      tried_.push_back(*next);
      if (!take_if_sharper({*next}) && !take_with_other_sources(*next))
        diagnosis_.without_gain.push_back(*next);
    }
  }

 private:
  bool take_with_other_sources(const Remedy& remedy) {
    const std::vector<Remedy> all = remedies_of_sources(causes_);
    if (!contains(all, remedy) || all.size() == 1 || all.size() > kMostRemediesInASuggestion ||
        std::exchange(tried_together_, all) == all || !take_if_sharper(all))
      return false;
    tried_.insert(tried_.end(), all.begin(), all.end());
    std::erase_if(diagnosis_.without_gain, [&](const Remedy& each) { return contains(all, each); });
    return true;
  }

  bool take_if_sharper(const std::vector<Remedy>& remedies) {
    ++trials_;
    std::vector<Remedy> all;
    for (const Suggestion& earlier : diagnosis_.suggestions)
      all.insert(all.end(), earlier.remedies.begin(), earlier.remedies.end());
    all.insert(all.end(), remedies.begin(), remedies.end());
    const std::unique_ptr<Analysis> trial = retry_(all);
    const Precision after = precision_of(*trial);
    if (!is_sharper(after, best_)) return false;
    diagnosis_.suggestions.push_back({remedies, best_ = after});
    options_ = trial->options;
    if (diagnosis_.suggestions.size() < wanted_) causes_ = ranked_causes(*trial);
    return true;
  }

  Diagnosis& diagnosis_;
  const uint64_t wanted_;
  const Retrial& retry_;
  // These three are with the suggestions so far.
  Precision best_;
  std::vector<Cause> causes_;
  AnalysisOptions options_;
  std::vector<Remedy> tried_;
  std::vector<Remedy> tried_together_;
  uint64_t trials_ = 0;
};

}  // namespace

Diagnosis diagnose(Analysis& analysis, uint64_t suggestions, const Retrial& retry) {
  Diagnosis diagnosis{precision_of(analysis), ranked_causes(analysis)};
  Adviser(diagnosis, suggestions, retry).run(analysis.options);
  return diagnosis;
}

}  // namespace aliasfi
