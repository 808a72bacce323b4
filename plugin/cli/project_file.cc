#include "cli/project_file.h"

// Debian's shared library has the compiled parts, which saves most of this file's time to build.
#define TOML_HEADER_ONLY 0
#define TOML_SHARED_LIB 1
#include <toml++/toml.h>

#include <filesystem>

#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/files.h"
#include "base/support/text.h"

namespace aliasfi {
namespace {

class ProjectReader {
 public:
  ProjectReader(const std::string& path, Request& request)
      : path_(path), request_(request), rules_(request.rules) {}

  void run() {
    toml::table top;
    try {
      top = toml::parse(read_text_file(path_));
    } catch (const toml::parse_error& error) {
      throw Error("{}:{}: {}", path_, error.source().begin.line, error.description());
    }
    check_version(top);
    std::vector<std::string> keys = {"version", "whole-program", "open",  "forbid", "recursion",
                                     "stack",   "advisory",      "waive", "check",  "openvex"};
    for (const Option<AnalysisOptions>& option : analysis_options()) keys.emplace_back(option.name);
    for (const auto& [key, value] : top) {
      std::string name(key.str());
      std::ranges::replace(name, '_', '-');
      if (!contains(keys, name)) fail(value, "there is no key '{}'{}", key.str(), suggestion(name, keys));
      read_option(name, value);
    }
    for_each_table(top, "forbid", {"name", "from", "to", "unless_through"}, [&](const toml::table& rule) {
      rules_.forbidden.push_back({new_name(rule, "name"), names(rule, "from", true), names(rule, "to", true),
                                  names(rule, "unless_through")});
    });
    for_each_table(top, "advisory", {"id", "functions"}, [&](const toml::table& advisory) {
      rules_.advisories.push_back({new_name(advisory, "id"), names(advisory, "functions", true)});
    });
    for_each_table(top, "recursion", {"forbid", "allow"}, [&](const toml::table& recursion) {
      rules_.forbids_recursion = !recursion.contains("forbid") || flag(*recursion.get("forbid"), "forbid");
      rules_.may_recur = names(recursion, "allow");
    });
    for_each_table(top, "stack", {}, [&](const toml::table& limits) { read_limits(limits); });
    for_each_table(top, "waive", {"rule", "from", "caller", "to", "reason"}, [&](const toml::table& waiver) {
      rules_.waivers.push_back({required(waiver, "rule"), names(waiver, "from"), names(waiver, "caller"),
                                names(waiver, "to"), required(waiver, "reason").text});
    });
    for_each_table(top, "openvex", {"product", "author"}, [&](const toml::table& document) {
      if (document.contains("product")) rules_.product = required(document, "product").text;
      if (document.contains("author")) rules_.author = required(document, "author").text;
    });
    rules_.has_defaults = rules_.forbidden.empty() && rules_.advisories.empty() &&
                          !top.contains("recursion") && !rules_.checks_stacks;
    for_each_table(top, "check", {"defaults"}, [&](const toml::table& check) {
      if (check.contains("defaults")) rules_.has_defaults = flag(*check.get("defaults"), "defaults");
    });
  }

 private:
  std::string place_of(const toml::node& node) const {
    return fmt::format("{}:{}", path_, std::max(node.source().begin.line, 1U));
  }

  template <class... Parts>
  [[noreturn]] void fail(const toml::node& node, fmt::format_string<Parts...> format,
                         Parts&&... parts) const {
    throw Error("{}: {}", place_of(node), fmt::format(format, std::forward<Parts>(parts)...));
  }

  void check_version(const toml::table& top) const {
    const toml::node* version = top.get("version");
    if (!version) fail(top, "the file must start with 'version = {}'", kProjectFileVersion);
    const int64_t number = version->value_exact<int64_t>().value_or(0);
    if (number < 1) fail(*version, "'version' takes a number, such as {}", kProjectFileVersion);
    if (number > kProjectFileVersion)
      fail(*version, "version {} is newer than this aliasfi reads ({}); upgrade aliasfi", number,
           kProjectFileVersion);
  }

  bool flag(const toml::node& value, std::string_view key) const {
    if (!value.is_boolean()) fail(value, "'{}' takes true or false", key);
    return value.value_or(false);
  }

  // One value stands for a list of one.
  static std::vector<const toml::node*> elements_of(const toml::node& value) {
    if (!value.is_array()) return {&value};
    std::vector<const toml::node*> all;
    for (const toml::node& element : *value.as_array()) all.push_back(&element);
    return all;
  }

  void read_option(const std::string& name, const toml::node& value) {
    if ((name == "whole-program" || name == "open") && flag(value, name))
      request_.openness = name == "open" ? Openness::Open : Openness::Closed;
    const auto option = std::ranges::find(analysis_options(), name, &Option<AnalysisOptions>::name);
    if (option == analysis_options().end()) return;
    if (option->value.empty()) {
      if (flag(value, name)) option->apply(request_.analysis, "");
      return;
    }
    if (value.is_array() && name != "models" && name != "entry") fail(value, "'{}' takes one value", name);
    for (const toml::node* element : elements_of(value)) {
      if (!element->is_string() && !element->is_number())
        fail(*element, "'{}' takes a text or a number", name);
      const std::string text = element->is_string()    ? element->value_or(std::string())
                               : element->is_integer() ? std::to_string(element->value_or(int64_t{0}))
                                                       : fmt::format("{}", element->value_or(0.0));
      try {
        option->apply(request_.analysis, name == "models" ? beside_project(text) : text);
      } catch (const Error& error) {
        fail(*element, "{}", error.what());
      }
    }
  }

  // A file is named from the project's folder, wherever the command runs.
  std::string beside_project(const std::string& name) const {
    const std::filesystem::path file = std::filesystem::path(path_).parent_path() / name;
    std::error_code ignored;
    if (std::filesystem::is_regular_file(file, ignored)) return file;
    if (!contains(ModelTable::names(), name))
      throw Error("there is no file {}, and the built-in models are {}", file.string(),
                  join(ModelTable::names(), ", "));
    return name;
  }

  // No `keys` allow any.
  void for_each_table(const toml::table& top, std::string_view name, const std::vector<std::string>& keys,
                      const std::function<void(const toml::table&)>& read) const {
    if (!top.contains(name)) return;
    for (const toml::node* element : elements_of(*top.get(name))) {
      if (!element->is_table()) fail(*element, "'{0}' is a table, which starts with [{0}] or [[{0}]]", name);
      for (const auto& [key, value] : *element->as_table()) {
        const std::string own(key.str());
        if (keys.empty() || contains(keys, own)) continue;
        const std::string nearest = suggestion(own, keys);
        fail(value, "[{}] has no key '{}'{}", name, own,
             nearest.empty() ? "; its keys are " + join(keys, ", ") : nearest);
      }
      read(*element->as_table());
    }
  }

  Written text_of(const toml::node& value, std::string_view key) const {
    const std::string text(trim(value.value_or(std::string())));
    if (!value.is_string() || text.empty()) fail(value, "'{}' takes text in quotes, which is not empty", key);
    return {text, place_of(value)};
  }

  Written required(const toml::table& table, std::string_view key) const {
    if (!table.contains(key)) fail(table, "this table needs '{}'", key);
    return text_of(*table.get(key), key);
  }

  Written new_name(const toml::table& table, std::string_view key) {
    Written name = required(table, key);
    if (!rule_names_.insert(name.text).second)
      fail(*table.get(key), "there is already a rule '{}'", name.text);
    return name;
  }

  std::vector<Written> names(const toml::table& table, std::string_view key, bool is_required = false) const {
    std::vector<Written> all;
    if (table.contains(key))
      for (const toml::node* element : elements_of(*table.get(key))) all.push_back(text_of(*element, key));
    if (is_required && all.empty())
      fail(table.contains(key) ? *table.get(key) : table, "this table needs '{}', with at least one name",
           key);
    return all;
  }

  void read_limits(const toml::table& limits) {
    rules_.checks_stacks = true;
    for (const auto& [root, value] : limits) {
      const int64_t bytes = value.value_exact<int64_t>().value_or(-1);
      if (bytes < 0 || bytes >= kFar)
        fail(value, "[stack] takes lines such as 'main = 2048'; put a name with a dot or a colon in quotes");
      request_.project_limits.emplace_back(StackLimit{std::string(root.str()), bytes}, place_of(value));
    }
  }

  const std::string& path_;
  Request& request_;
  Rules& rules_;
  HashSet<std::string> rule_names_ = {kRecursionRule, kStackRule, kSignalRule, kInterruptRule};
};

}  // namespace

void read_project_file(const std::string& path, Request& request) { ProjectReader(path, request).run(); }

}  // namespace aliasfi
