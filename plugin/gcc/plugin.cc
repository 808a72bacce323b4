// What GCC looks up in the plugin, and the passes that it registers.
#include "base/support/error.h"
#include "base/support/version.h"
#include "gcc/frames.h"
#include "gcc/pass.h"

#include "gcc/gcc.h"

#include <plugin-version.h>

__attribute__((visibility("default"))) int plugin_is_GPL_compatible;

namespace aliasfi {
namespace {

PluginOptions options;

pass_data pass_data_for(opt_pass_type type) {
  return {type, "aliasfi", OPTGROUP_NONE, TV_NONE, 0, 0, 0, 0, 0};
}

// Sees each body in SSA form, before any inlining.
struct UnitPass : simple_ipa_opt_pass {
  UnitPass() : simple_ipa_opt_pass(pass_data_for(SIMPLE_IPA_PASS), g) {}
  unsigned execute(function* /*none*/) override {
    run_pass(options, this);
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

void check_version(const plugin_gcc_version& running) {
  if (std::string_view(running.basever) != gcc_version.basever)
    throw Error("this plugin was built for GCC {} and this is GCC {}; rebuild it with 'make TARGET_GCC=...'",
                gcc_version.basever, running.basever);
  if (std::string_view(running.configuration_arguments) != gcc_version.configuration_arguments)
    throw Error(
        "this plugin was built for a GCC {} with another target or configuration than this GCC {}; rebuild "
        "it with 'make TARGET_GCC=...'",
        gcc_version.basever, running.basever);
}

void register_passes(const char* name) {
  const bool at_link_time = std::string_view(lang_hooks.name) == "GNU GIMPLE";
  if (at_link_time && flag_ltrans) return;
  if (at_link_time && options.dump_suffix.ends_with("=stdout"))
    throw Error("the linker reads the compiler's standard output, so dump to stderr or to a file");
  register_pass_info pass{new UnitPass, "build_ssa_passes", 1, PASS_POS_INSERT_AFTER};
  if (at_link_time) pass = {new LinkPass, "whole-program", 1, PASS_POS_INSERT_BEFORE};
  register_callback(name, PLUGIN_PASS_MANAGER_SETUP, nullptr, &pass);
  register_callback(
      name, PLUGIN_FINISH_UNIT, [](void*, void*) { finish_unit(); }, nullptr);
  if (options.embed && !at_link_time) watch_compilation(name);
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
  if (options.embed && flag_lto)
    throw Error(
        "{} does not work with -flto, which drops the section; either leave out -flto, or leave out {} and "
        "put -fplugin on the link line, which analyses the whole program at link time",
        options.trace ? "trace" : "embed", options.trace ? "trace" : "embed");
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
