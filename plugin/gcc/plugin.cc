// What GCC looks up in the plugin, and the passes that it registers.
#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/text.h"
#include "base/support/version.h"
#include "gcc/frames.h"
#include "gcc/lto.h"
#include "gcc/pass.h"

#include "gcc/gcc.h"

#include <plugin-version.h>

__attribute__((visibility("default"))) int plugin_is_GPL_compatible;

namespace aliasfi {
namespace {

PluginOptions options;

pass_data pass_data_for(opt_pass_type type, const char* name = "aliasfi") {
  return {type, name, OPTGROUP_NONE, TV_NONE, 0, 0, 0, 0, 0};
}

// Sees each body in SSA form, before any inlining.
struct UnitPass : simple_ipa_opt_pass {
  UnitPass() : simple_ipa_opt_pass(pass_data_for(SIMPLE_IPA_PASS), g) {}
  unsigned execute(function* /*none*/) override {
    run_pass(options, this);
    return 0;
  }
};

// A pass of its own, so that GCC has finished the functions that tracing adds.
struct FreeingPass : simple_ipa_opt_pass {
  FreeingPass() : simple_ipa_opt_pass(pass_data_for(SIMPLE_IPA_PASS, "*aliasfi_free"), g) {}
  unsigned execute(function* /*none*/) override {
    free_language_data();
    return 0;
  }
};

// Sees the whole program at link time, while each symbol still has the linkage that its source gave it.
struct LinkPass : ipa_opt_pass_d {
  LinkPass()
      : ipa_opt_pass_d(pass_data_for(IPA_PASS), g, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, 0,
                       nullptr, nullptr) {}
  unsigned execute(function* /*none*/) override {
    run_pass(options, this);
    return 0;
  }
};

// A toolchain that was moved has other paths in its headers than in its compiler. Paths change nothing that a
// plugin sees, so only the other options of the configuration count.
std::vector<std::string> options_without_paths(std::string_view configuration) {
  std::vector<std::string> options = split(configuration, ' ');
  std::erase_if(options,
                [](const std::string& word) { return !word.starts_with("--") || contains(word, '/'); });
  return options;
}

void check_version(const plugin_gcc_version& running) {
  if (std::string_view(running.basever) != gcc_version.basever)
    throw Error("this plugin was built for GCC {} and this is GCC {}; rebuild it with 'make TARGET_GCC=...'",
                gcc_version.basever, running.basever);
  if (options_without_paths(running.configuration_arguments) !=
      options_without_paths(gcc_version.configuration_arguments))
    throw Error(
        "this plugin was built for a GCC {} with another target or configuration than this GCC {}; rebuild "
        "it with 'make TARGET_GCC=...'",
        gcc_version.basever, running.basever);
}

void register_passes(const char* name) {
  const bool at_link_time = std::string_view(lang_hooks.name) == "GNU GIMPLE";
  register_callback(
      name, PLUGIN_FINISH_UNIT, [](void*, void*) { finish_unit(options); }, nullptr);
  if (options.embed && !flag_wpa) watch_compilation(name);
  if (at_link_time && flag_ltrans) return;
  if (!at_link_time) {
    postpone_freeing_language_data(name);
    register_pass_info freeing{new FreeingPass, "build_ssa_passes", 1, PASS_POS_INSERT_AFTER};
    register_callback(name, PLUGIN_PASS_MANAGER_SETUP, nullptr, &freeing);
  }
  if (at_link_time && options.dump_suffix.ends_with("=stdout"))
    throw Error("the linker reads the compiler's standard output, so dump to stderr or to a file");
  register_pass_info pass{new UnitPass, "build_ssa_passes", 1, PASS_POS_INSERT_AFTER};
  if (at_link_time) pass = {new LinkPass, "whole-program", 1, PASS_POS_INSERT_BEFORE};
  register_callback(name, PLUGIN_PASS_MANAGER_SETUP, nullptr, &pass);
  // GCC reads its -fdump options before it loads plugins, so the dump is switched on from here.
  if (options.dump.value_or(!options.embed))
    g->get_dumps()->dump_switch_p(("ipa-aliasfi" + options.dump_suffix).c_str());
}

void start(plugin_name_args& plugin) {
  // GCC's own copy of an argument loses a character for each further '=', so this reads the command line.
  const std::string prefix = fmt::format("{}-", plugin.base_name);
  for (const cl_decoded_option& option : std::span(save_decoded_options, save_decoded_options_count)) {
    if (option.opt_index != OPT_fplugin_arg_ || !std::string_view(option.arg).starts_with(prefix)) continue;
    const char* name = option.arg + prefix.size();
    const char* equals = strchr(name, '=');
    try {
      apply_argument(options, equals ? std::string(name, equals) : name, equals ? equals + 1 : nullptr);
    } catch (const Error& fault) {
      report_error(fault.what());
    }
  }
  static const std::string help = plugin_help();
  static plugin_info info{kVersion, help.c_str()};
  register_callback(plugin.base_name, PLUGIN_INFO, nullptr, &info);
  if (options.help) fputs(help.c_str(), stdout);
  if (!options.analysis.model_files.empty()) load_models(options.analysis.model_files);

  // Two locals that shared a stack slot could not be told apart in a trace.
  if (options.trace) flag_stack_reuse = SR_NONE;
  register_passes(plugin.base_name);
}

}  // namespace
}  // namespace aliasfi

__attribute__((visibility("default"))) int plugin_init(plugin_name_args* plugin,
                                                       plugin_gcc_version* version) {
  try {
    aliasfi::check_version(*version);
    aliasfi::start(*plugin);
  } catch (const std::exception& fault) {
    aliasfi::report_error(fault.what());
  }
  return 0;
}
