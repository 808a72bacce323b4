#include "rewrite/models/model.h"

#include "base/support/text.h"
#include "rewrite/models/parser.h"

namespace aliasfi {
namespace {

// The Makefile turns the .models files into these strings.
constexpr char kLibraryModels[] =
#include "library.models.inc"
    ;
constexpr char kStreamModels[] =
#include "streams.models.inc"
    ;
constexpr char kClosedModels[] =
#include "closed.models.inc"
    ;
constexpr char kLibraryClaims[] =
#include "library-stacks.models.inc"
    ;
constexpr char kFreeRtosModels[] =
#include "freertos.models.inc"
    ;
constexpr char kCmsisModels[] =
#include "cmsis-rtos2.models.inc"
    ;
constexpr std::pair<std::string_view, std::string_view> kNamedModels[] = {{"freertos", kFreeRtosModels},
                                                                          {"cmsis-rtos2", kCmsisModels}};

size_t last_argument(const std::vector<Term>& terms) {
  size_t last = 0;
  for (const Term& term : terms)
    last = std::max<size_t>(last, term.word == Word::Argument ? term.number : last_argument(term.operands));
  return last;
}

}  // namespace

const ModelTable& ModelTable::built_in() {
  static const ModelTable table = [] {
    ModelTable models;
    models.add(kLibraryModels, "library.models", Author::BuiltIn);
    const size_t first = models.models_.size();
    models.add(kStreamModels, "streams.models", Author::BuiltIn);
    for (size_t i = first; i < models.models_.size(); ++i) models.models_[i].is_of_streams = true;
    models.add(kLibraryClaims, "library-stacks.models", Author::BuiltIn);
    return models;
  }();
  return table;
}

bool is_in_namespace_std(std::string_view symbol) {
  return symbol.starts_with("_ZSt") || symbol.starts_with("_ZNSt") || symbol.starts_with("_ZNKSt");
}

void ModelTable::add(std::string_view text, const std::string& file, Author author) {
  for (ModelEntry& entry : parse_models(text, file)) {
    const std::string place = fmt::format("{}:{}", file, entry.line);
    for (const std::string& name : entry.names)
      for (const Claim& claim : entry.claims) {
        Claim& added = claims_.emplace_back(claim);
        std::tie(added.function, added.place, added.author) = std::tie(name, place, author);
      }
    if (entry.effects.empty()) continue;
    for (const std::string& name : entry.names) {
      if (name.ends_with('*'))
        by_prefix_.emplace(by_prefix_.begin(), name.substr(0, name.size() - 1), models_.size());
      else
        by_name_[name] = models_.size();
    }
    const bool for_one = entry.names.size() == 1 && !entry.names.front().ends_with('*');
    const size_t arguments = for_one ? last_argument(entry.effects) : 0;
    models_.push_back({std::move(entry.names), std::move(entry.effects), author, place, arguments});
  }
}

bool ModelTable::add_named(std::string_view name) {
  for (const auto& [known, text] : kNamedModels) {
    if (known != name) continue;
    // Most of its users have it over that kernel, whose tasks run its timers.
    if (name == "cmsis-rtos2") add_named("freertos");
    add(text, fmt::format("{}.models", name), Author::Named);
    return true;
  }
  return false;
}

std::vector<std::string> ModelTable::names() {
  std::vector<std::string> all;
  for (const auto& [name, text] : kNamedModels) all.emplace_back(name);
  return all;
}

void ModelTable::add_closed_world() { add(kClosedModels, "closed.models", Author::BuiltIn); }

const Model* ModelTable::find(std::string_view symbol) const {
  if (width_suffix(symbol) != 0) symbol = symbol.substr(0, symbol.rfind('_'));
  for (std::string_view prefix : {"__builtin_", "__real_", "__isoc99_", "__isoc23_"})
    if (symbol.starts_with(prefix)) symbol.remove_prefix(prefix.size());
  const auto named = by_name_.find(std::string(symbol));
  const Model* exact = named == by_name_.end() ? nullptr : &models_[named->second];
  for (const auto& [prefix, index] : by_prefix_)
    if (symbol.starts_with(prefix) && (!exact || models_[index].author > exact->author))
      return &models_[index];
  return exact;
}

int64_t width_suffix(std::string_view symbol) {
  if (!symbol.starts_with("__atomic_") && !symbol.starts_with("__sync_")) return 0;
  const uint64_t width = parse_count(symbol.substr(symbol.rfind('_') + 1)).value_or(0);
  return width <= 16 ? static_cast<int64_t>(width) : 0;
}

}  // namespace aliasfi
