#include "output/diagnosis/diagnosis_output.h"

#include "ask/naming/names.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

constexpr size_t kMostListedSubjects = 6;

std::string counted(uint64_t count, std::string_view thing) {
  return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

std::string figures_text(const Precision& precision) {
  return fmt::format(
      "{} of {} indirect calls and {} of {} dereferences are external; {}; {:.1f} targets a "
      "dereference",
      precision.external_calls, precision.indirect_calls, precision.external_dereferences,
      precision.dereferences, counted(precision.indirect_edges, "indirect edge"),
      static_cast<double>(precision.dereference_targets) /
          static_cast<double>(std::max<uint64_t>(precision.dereferences, 1)));
}

std::string spelled_remedy(const Remedy& remedy) {
  return remedy.option.empty() ? remedy.model : "--" + remedy.option;
}

std::string remedy_text(const Remedy& remedy) {
  if (!remedy.can_be_tried()) return fmt::format("   advice: {}\n", remedy.promise);
  return fmt::format("   {}: {}\n   promises: {}\n", remedy.option.empty() ? "model" : "option",
                     printable(spelled_remedy(remedy)), remedy.promise);
}

std::string cause_text(const PreparedProgram& program, const Cause& cause) {
  std::vector<std::string> subjects(
      cause.subjects.begin(),
      cause.subjects.begin() + static_cast<ptrdiff_t>(std::min(cause.subjects.size(), kMostListedSubjects)));
  if (subjects.size() < cause.subjects.size())
    subjects.back() += fmt::format(" and {} more", cause.subjects.size() - subjects.size());
  const std::string place = location_text(program, cause.position, false);
  const std::string cost =
      cause.records != 0
          ? fmt::format("up to {} record types in a block; reaches {}", cause.records,
                        counted(cause.dereferences, "dereference"))
          : fmt::format("reaches {} and {}; removing it alone would clear {} and {}",
                        counted(cause.calls, "call"), counted(cause.dereferences, "dereference"),
                        counted(cause.calls_alone, "call"), counted(cause.dereferences_alone, "dereference"));
  return fmt::format("{}\n   {}\n{}",
                     printable(fmt::format("{}: {}{}", cause.kind, join(subjects, ", "),
                                           place.empty() ? "" : "  (" + place + ')')),
                     cost, remedy_text(cause.remedy));
}

void write_figures(JsonWriter& json, const Precision& precision) {
  json.object([&] {
    json.key("indirect_calls").count(precision.indirect_calls);
    json.key("external_calls").count(precision.external_calls);
    json.key("indirect_edges").count(precision.indirect_edges);
    json.key("dereferences").count(precision.dereferences);
    json.key("external_dereferences").count(precision.external_dereferences);
    json.key("dereference_targets").count(precision.dereference_targets);
  });
}

void write_remedy(JsonWriter& json, const Remedy& remedy) {
  if (remedy.can_be_tried())
    json.key(remedy.option.empty() ? "model" : "option").text(spelled_remedy(remedy));
  json.key(remedy.can_be_tried() ? "promise" : "advice").text(remedy.promise);
}

}  // namespace

std::string diagnosis_text(const PreparedProgram& program, const Diagnosis& diagnosis, uint64_t most_causes) {
  std::string text = figures_text(diagnosis.now) + '\n';
  text += diagnosis.causes.empty() ? "\nNothing is external, and no block mixes many records.\n"
                                   : "\nCauses, the dearest first\n";
  for (size_t i = 0; i < diagnosis.causes.size() && i < most_causes; ++i)
    text += fmt::format("{}. {}", i + 1, cause_text(program, diagnosis.causes[i]));
  if (diagnosis.causes.size() > most_causes)
    text += fmt::format("and {} more; --causes N shows them\n", diagnosis.causes.size() - most_causes);
  if (!diagnosis.suggestions.empty()) text += "\nSuggestions, each measured with those before it\n";
  size_t number = 0;
  for (const Suggestion& suggestion : diagnosis.suggestions) {
    std::string remedies;
    for (const Remedy& remedy : suggestion.remedies) remedies += remedy_text(remedy);
    text += fmt::format("{}.{}   then: {}\n", ++number, remedies.substr(2), figures_text(suggestion.after));
  }
  if (any_of(diagnosis.causes, [](const Cause& cause) { return !cause.remedy.model.empty(); }))
    text +=
        "\nA model is a guess from the prototype. Read the function to see that its promise is true, and run "
        "aliasfi verify.\n";
  if (!diagnosis.without_gain.empty()) text += "\nTried without a gain\n";
  for (const Remedy& remedy : diagnosis.without_gain)
    text += fmt::format("   {}\n", printable(spelled_remedy(remedy)));
  return text;
}

void write_diagnosis(JsonWriter& json, const PreparedProgram& program, const Diagnosis& diagnosis) {
  write_figures(json.key("figures"), diagnosis.now);
  json.key("causes").objects(diagnosis.causes, [&](const Cause& cause) {
    json.key("kind").text(cause.kind);
    json.key("subjects").texts(cause.subjects);
    json.key("loc").text(location_text(program, cause.position));
    json.key("calls").count(cause.calls);
    json.key("dereferences").count(cause.dereferences);
    json.key("calls_alone").count(cause.calls_alone);
    json.key("dereferences_alone").count(cause.dereferences_alone);
    json.key("records").count(cause.records);
    write_remedy(json, cause.remedy);
  });
  json.key("suggestions").objects(diagnosis.suggestions, [&](const Suggestion& suggestion) {
    json.key("remedies").objects(suggestion.remedies, [&](const Remedy& remedy) {
      write_remedy(json, remedy);
    });
    write_figures(json.key("figures"), suggestion.after);
  });
  json.key("without_gain").objects(diagnosis.without_gain, [&](const Remedy& remedy) {
    write_remedy(json, remedy);
  });
}

}  // namespace aliasfi
