#include "gcc/lto.h"

#include "base/support/text.h"
#include "gcc/types.h"

namespace aliasfi {
namespace {

opt_pass* postponed = nullptr;

void hold_back(void* will_run, void* /*none*/) {
  if (!flag_generate_lto || std::string_view(current_pass->name) != "*free_lang_data") return;
  postponed = current_pass;
  *static_cast<bool*>(will_run) = false;
  // The pass does this much in a plain build too.
  const int generates = std::exchange(flag_generate_lto, 0);
  postponed->execute(nullptr);
  flag_generate_lto = generates;
}

}  // namespace

void postpone_freeing_language_data(const char* plugin_name) {
  register_callback(plugin_name, PLUGIN_OVERRIDE_GATE, hold_back, nullptr);
}

void free_language_data() {
  if (postponed && !seen_error()) std::exchange(postponed, nullptr)->execute(nullptr);
}

std::vector<std::string> sources_of_link() {
  std::vector<std::string> sources;
  for (unsigned i = 0; i < vec_safe_length(all_translation_units); ++i)
    sources.emplace_back(base_name(identifier_text(DECL_NAME((*all_translation_units)[i]))));
  std::ranges::sort(sources);
  return sources;
}

}  // namespace aliasfi
