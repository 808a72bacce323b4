// The aliasfi command: its command line, and how failures end it.
#include <CLI/CLI.hpp>
#include <filesystem>
#include <iostream>

#include "base/support/error.h"
#include "base/support/version.h"
#include "cli/commands.h"
#include "cli/heap.h"
#include "cli/project_file.h"
#include "output/report/queries.h"

namespace aliasfi {
namespace {

constexpr std::pair<std::string_view, std::string_view> kGroups[] = {
    {"What can call what", "callgraph path callers callees unused"},
    {"Gate a build", "check stack"},
    {"Ask about a pointer or a variable",
     "points-to alias pointers-to writers readers shared why graph query"},
    {"List everything", "dump report modref values classes constants"},
    {"Judge the answers", "diagnose verify compare"}};

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", fmt::format("aliasfi {}", kVersion));
    app_.footer(
        "Build the program with -fplugin=aliasfi -fplugin-arg-aliasfi-embed first.\nSee 'aliasfi SUBCOMMAND "
        "--help' for the options.");
    app_.require_subcommand(0, 1);
    app_.allow_extras();
    add_call_graph();
    add_stack();
    add_rules();
    add_reports();
    add_diagnose();
    add_page();
    add_queries();
    add_verify();
    add_compare();
    for (const auto& [group, commands] : kGroups)
      for (const std::string& name : split(commands, ' '))
        app_.get_subcommand(name)->group(std::string(group));
  }

  // The file that the command line names, or else that of the current folder. Empty for none.
  std::string project_file() const {
    std::error_code ignored;
    return skips_project_file_                                  ? ""
           : !project_file_.empty()                             ? project_file_
           : std::filesystem::exists(kProjectFileName, ignored) ? kProjectFileName
                                                                : "";
  }

  // Returns the exit code if the command line says all there is to do.
  std::optional<int> parse(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
      if (app_.get_subcommands().empty()) refuse_missing_subcommand();
      if (!app_.remaining(true).empty())
        throw Error("unexpected argument '{}'; see 'aliasfi --help'", app_.remaining(true).front());
      request.command = app_.get_subcommands().front()->get_name();
      return std::nullopt;
    } catch (const CLI::Success& done) {
      return app_.exit(done);
    } catch (const CLI::Error& error) {
      const auto chosen = app_.get_subcommands();
      complain(fmt::format("{}; see 'aliasfi {}--help'", error.what(),
                           chosen.empty() ? "" : chosen.front()->get_name() + ' '));
    } catch (const Error& error) {
      complain(error.what());
    }
    return kUsage;
  }

  Request request;

 private:
  void refuse_missing_subcommand() const {
    std::vector<std::string> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.push_back(command->get_name());
    if (app_.remaining().empty())
      throw Error("name a subcommand: {}; see 'aliasfi --help'", join(names, ", "));
    choose(app_.remaining().front().starts_with('-') ? "option or subcommand" : "subcommand",
           app_.remaining().front(), names);
  }

  static CLI::Option* add_value(CLI::App& command, std::string_view name, std::string_view value,
                                std::string_view help, const std::function<void(const std::string&)>& apply) {
    return command.add_option(fmt::format("--{}", name))
        ->description(std::string(help))
        ->type_name(std::string(value))
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->each(apply);
  }

  static void add_count(CLI::App& command, const std::string& name, std::string_view help,
                        const std::function<void(uint64_t)>& apply) {
    add_value(command, name, "N", help, [=](const std::string& value) { apply(whole_number(name, value)); });
  }

  static void add_list(CLI::App& command, std::string_view name, std::string_view value,
                       std::string_view help, std::vector<std::string>& list) {
    add_value(command, name, value, help, [&list](const std::string& item) { list.push_back(item); });
  }

  CLI::App& add_command(std::string_view name, std::string_view help,
                        const std::vector<std::string>& formats = {"text", "json"}) {
    CLI::App& command = *app_.add_subcommand(std::string(name), std::string(help));
    command.allow_extras(false);
    add_value(command, "format", "FORMAT", join(formats, ", "), [=, this](const std::string& value) {
      request.format = formats[choose("format", value, formats)];
    });
    command.add_option("-o,--output", request.output, "write to this file")->type_name("FILE");
    command.add_option("--config", project_file_, "the project's file, in place of ./aliasfi.toml")
        ->type_name("FILE");
    command.add_flag("--no-config", skips_project_file_, "read no project's file");
    command.add_flag("-q,--quiet", request.quiet, "leave out the notes about unknown code");
    command.add_flag_callback(
        "--whole-program", [this] { request.openness = Openness::Closed; },
        "outside code uses only main, the exports, each --entry and the functions that it is seen to refer "
        "to");
    command.add_flag_callback(
        "--open", [this] { request.openness = Openness::Open; }, "outside code may use every public symbol");
    for (const Option<AnalysisOptions>& option : analysis_options()) {
      const auto apply = [&option, this](const std::string& value) { option.apply(request.analysis, value); };
      CLI::Option* added =
          option.value.empty()
              ? command.add_flag_callback(
                    fmt::format("--{}", option.name), [=] { apply(""); }, std::string(option.help))
              : add_value(command, option.name, option.value, option.help, apply);
      added->group("Analysis");
    }
    return command;
  }

  CLI::App& takes_files(CLI::App& command) {
    command.add_option("FILE", request.files, "executables, shared libraries, objects and archives")
        ->required()
        ->type_name("");
    return command;
  }

  CLI::App& takes_program(CLI::App& command) {
    command
        .add_option_function<std::string>(
            "PROGRAM", [this](const std::string& path) { request.files.insert(request.files.begin(), path); },
            "an executable, shared library, object or archive")
        ->required()
        ->type_name("");
    add_list(command, "with", "FILE",
             "a further file of the program, such as a shared library; may be repeated", request.files);
    return command;
  }

  void add_reports() {
    CLI::App& dump = takes_files(
        add_command("dump", "Every load, store, indirect call and computed goto with its targets"));
    dump.add_flag("--details", request.report.details, "add the constraints and the solver's own sets");
    dump.add_flag("--stats", request.report.stats, "add sizes, rounds and times");
    add_value(dump, "report", "PARTS", "add modref, values, classes or constants",
              [this](const std::string& list) { add_parts(request.report, list); });
    constexpr std::pair<Part, std::string_view> kParts[] = {
        {Part::ModRef, "What each function and each call may modify and use"},
        {Part::Values, "The values of procedure and label variables, and the edges of computed gotos"},
        {Part::Classes, "The classes of names that have the same aliases"},
        {Part::Constants, "The loads that always give one number, by three methods"}};
    for (const auto& [part, help] : kParts)
      takes_files(add_command(kPartNames[static_cast<int>(part)], help)).callback([this, only = part] {
        request.report.parts = {only};
      });
  }

  void add_call_graph() {
    CLI::App& graph = takes_files(add_command("callgraph", "The call graph, with indirect calls resolved",
                                              {"text", "json", "dot", "ci", "vcg"}));
    add_list(graph, "from", "FUNCTION", "only what this function may call, at any depth; may be repeated",
             request.from);
    add_list(graph, "to", "FUNCTION", "only what may call this function, at any depth; may be repeated",
             request.to);
    graph.add_flag(
        "--fold-system-headers", request.folds_headers,
        "in text and dot, show a path through functions from system headers as one call via the first");
    add_count(graph, "depth", "only paths of at most N calls",
              [this](uint64_t depth) { request.depth = depth; });
  }

  void add_stack() {
    CLI::App& stack =
        takes_files(add_command("stack", "The worst-case depth of each stack, and the path to it"));
    add_list(stack, "root", "FUNCTION", "only this root, or any other function; may be repeated",
             request.roots);
    add_value(stack, "limit", "ROOT=BYTES", "fail if the depth is above this, or unbounded; may be repeated",
              [this](const std::string& limit) { request.limits.push_back(parse_limit(limit)); });
  }

  void add_rules() {
    CLI::App& path =
        takes_program(add_command("path", "Whether one function can reach another, and by which calls"));
    path.add_option("FROM", request.path.from, "a function, a pattern or a group")->required()->type_name("");
    path.add_option("TO", request.path.to, "the same")->required()->type_name("");
    add_count(path, "paths", "show up to N paths (default 1)", [this](uint64_t most) {
      if (most == 0) throw Error("--paths takes a number from 1 on");
      request.path.most = most;
    });
    path.add_flag("--threads", request.path.follows_threads,
                  "count starting a thread, or installing a handler, as a call");
    add_sources(path);
    CLI::App& check = takes_files(
        add_command("check", "Checks the project's rules, or those that are right for any program",
                    {"text", "json", "sarif", "openvex"}));
    add_baseline(check, "fail only for what is not in this earlier output of --format=json");
    add_sources(check);
    takes_files(add_command("shared", "The variables that several tasks, threads or handlers may touch"));
    takes_files(
        add_command("unused", "The functions in the built file that can never run, with their sizes"));
  }

  void add_suggestions(CLI::App& command, std::string_view help) {
    add_count(command, "suggestions", help, [this](uint64_t most) { request.suggestions = most; });
  }

  void add_diagnose() {
    CLI::App& diagnose =
        takes_files(add_command("diagnose", "Why the answers are coarse, and what would help"));
    add_suggestions(diagnose, "measure up to N remedies, each by a further analysis (default 3)");
    add_count(diagnose, "causes", "list at most N causes in the text (default 10)",
              [this](uint64_t most) { request.most_causes = most; });
  }

  void add_sources(CLI::App& command) {
    add_list(command, "source-dir", "FOLDER", "where the compiler ran, to quote source lines",
             request.source_folders);
  }

  void add_baseline(CLI::App& command, const std::string& help) {
    command.add_option("--baseline", request.baseline, help)->type_name("FILE");
  }

  void add_page() {
    CLI::App& page =
        takes_files(add_command("report", "One page to browse the answers in, with the source", {"html"}));
    add_suggestions(page, "measure up to N remedies, as diagnose does (default 0)");
    add_baseline(page, "set aside the findings in this earlier output of check --format=json");
    add_sources(page);
  }

  void add_queries() {
    for (const Queries::Kind& kind : Queries::kinds()) {
      CLI::App& query = takes_program(add_command(kind.name, kind.help));
      query.add_option("QUESTION", request.operands, std::string(kind.operands))->type_name("");
      if (kind.name == "why") add_sources(query);
      if (kind.name == "points-to")
        query.add_option("--from", request.analysis.asked_from, "only when a call on this line runs it")
            ->type_name("FILE:LINE");
      query.callback([this, &kind] {
        request.operands.emplace(request.operands.begin(), kind.name);
        Queries::check(request.operands);
        if (request.analysis.asked_from.empty()) return;
        request.analysis.asked_at = request.operands[1];
        request.operands.insert(request.operands.end(), {"--from", request.analysis.asked_from});
      });
    }
    CLI::App& many =
        takes_program(add_command("query", "Many of the questions above, one a line, from one solve"));
    many.add_option("QUESTIONS", request.operands, "a file; by default, standard input")
        ->expected(0, 1)
        ->type_name("");
    add_sources(many);
    many.callback([this] { request.operands.emplace_back("-"); });
    CLI::App& graph = takes_program(
        add_command("graph", "The points-to graph of a function or a variable, as DOT", {"dot"}));
    graph.add_option("NAME", request.operands, "a function or a variable")
        ->expected(1)
        ->required()
        ->type_name("");
    add_count(graph, "depth", "follow at most N pointers", [this](uint64_t depth) { request.depth = depth; });
  }

  void add_verify() {
    CLI::App& verify =
        takes_program(add_command("verify", "Checks the answers against the trace of a real run"));
    verify
        .add_option("TRACE", request.operands, "what a program built with -fplugin-arg-aliasfi-trace wrote")
        ->required()
        ->type_name("");
    verify.add_flag("--all-solvers", request.all_solvers, "check every solver that can take the program");
  }

  void add_compare() {
    CLI::App& compare = takes_files(
        add_command("compare", "The solvers side by side: time, precision, and where they differ"));
    add_value(compare, "solvers", "A,B", "only these, in this order", [this](const std::string& list) {
      for (const std::string& name : split(list, ','))
        request.comparison.solvers.push_back(parse_solver(name));
    });
    add_count(compare, "sites", "list at most N differences for each pair (default 20)",
              [this](uint64_t most) { request.comparison.most_sites = most; });
    compare
        .add_option("--blocks", request.blocks,
                    "instead, count the facts at each block of a function, as JSON")
        ->type_name("FUNCTION");
    compare.callback([this] { request.comparison.json = request.format == "json"; });
  }

  std::string project_file_;
  bool skips_project_file_ = false;
  CLI::App app_{"Pointer analysis of whole programs built with GCC.", "aliasfi"};
};

}  // namespace
}  // namespace aliasfi

int main(int argc, char** argv) {
  using namespace aliasfi;
  tune_heap();
  try {
    CommandLine line;
    if (const std::optional<int> status = line.parse(argc, argv)) return *status;
    if (line.project_file().empty()) return run(std::move(line.request));
    // The command line is read again, on top of the file, so that it has the last word.
    CommandLine on_top;
    on_top.request.project_file = line.project_file();
    try {
      read_project_file(on_top.request.project_file, on_top.request);
    } catch (const Error& error) {
      complain(error.what());
      return kUsage;
    }
    on_top.parse(argc, argv);
    return run(std::move(on_top.request));
  } catch (const std::bad_alloc&) {
    complain("out of memory; lower --memory-limit, or use --solver=weihl");
  } catch (const std::exception& error) {
    complain(error.what());
  }
  return kFailure;
}
