#include "gcc/plugin_options.h"

#include "base/support/error.h"

namespace aliasfi {
namespace {

using Value = const std::string&;

void set_dump(PluginOptions& options, Value value) {
  const size_t equals = value.find('=');
  std::string flags = value.substr(0, equals);
  std::ranges::replace(flags, ',', '-');
  options.dump = flags != "none";
  if (!*options.dump && equals != std::string::npos) throw Error("dump=none takes no file");
  for (const std::string& flag : split(flags, '-')) {
    if (flag.empty() || flags == "none") continue;
    choose("dump flag", flag, {"details", "stats", "graph", "all", "plain", "none"});
    if (flag == "none") throw Error("dump=none takes no other flag");
    options.report.details |= flag == "details" || flag == "all";
    options.report.stats |= flag == "stats" || flag == "all";
    options.dump_graph |= flag == "graph";
  }
  if (equals == std::string::npos) return;
  if (equals + 1 == value.size()) throw Error("dump needs a file's name after the second '='");
  options.dump_suffix = value.substr(equals);
}

constexpr Option<PluginOptions> kOptions[] = {
    {"whole-program", "", "only main, constructors and what escapes are entered from outside",
     [](PluginOptions& o, Value) { o.whole_program = true; }},
    {"dump", "[FLAGS[=FILE]]", "flags: plain, details, stats, graph, all, joined by '-'; or none", set_dump},
    {"report", "PARTS", "add modref, values, classes or constants to the dump and the JSON",
     [](PluginOptions& o, Value v) { add_parts(o.report, v); }},
    {"json", "[FILE]", "write the results as JSON too", [](PluginOptions& o, Value v) { o.json = v; }},
    {"embed", "", "store the unit in its object file, for the aliasfi command; solve nothing unless asked",
     [](PluginOptions& o, Value) { o.embed = true; }},
    {"trust-types", "", "the unit keeps C's rules on types, although it is built with -fno-strict-aliasing",
     [](PluginOptions& o, Value) { o.trust_types = true; }},
    {"trace", "", "embed, and make the program record its accesses, for aliasfi verify",
     [](PluginOptions& o, Value) { o.embed = o.trace = true; }},
    {"help", "", "list these", [](PluginOptions& o, Value) { o.help = true; }},
};

template <class Visit>
void for_each_option(PluginOptions& options, Visit visit) {
  for (const auto& option : kOptions) visit(option, options);
  for (const auto& option : analysis_options()) visit(option, options.analysis);
}

}  // namespace

void apply_argument(PluginOptions& options, const std::string& name, const char* value) {
  std::vector<std::string> names;
  for_each_option(options, [&](const auto& option, auto& target) {
    names.emplace_back(option.name);
    if (option.name != name) return;
    if (value && option.value.empty()) throw Error("{} takes no value", name);
    if (!value && !option.value.empty() && !option.value.starts_with('['))
      throw Error("{} needs a value: {}={}, {}", name, name, option.value, option.help);
    option.apply(target, value ? value : "");
  });
  choose("option", name, names);
}

std::string plugin_help() {
  constexpr size_t kColumn = 26;
  std::string text = "Each option is given as -fplugin-arg-aliasfi-OPTION:\n";
  PluginOptions unused;
  for_each_option(unused, [&](const auto& option, auto&) {
    const bool optional = option.value.starts_with('[');
    const std::string value =
        option.value.empty() ? "" : fmt::format("{}{}", optional ? "[=" : "=", option.value.substr(optional));
    text += fmt::format("  {:{}}{}\n", fmt::format("{}{}", option.name, value), kColumn, option.help);
  });
  return text;
}

}  // namespace aliasfi
