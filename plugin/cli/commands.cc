#include "cli/commands.h"

#include <filesystem>
#include <future>
#include <iostream>
#include <sstream>

#include "ask/clients/folding.h"
#include "ask/diagnosis/diagnosis.h"
#include "base/support/algorithm.h"
#include "base/support/error.h"
#include "base/support/files.h"
#include "cli/page_command.h"
#include "cli/progress.h"
#include "cli/rule_commands.h"
#include "cli/trace_check.h"
#include "cli/watchdog.h"
#include "output/diagnosis/diagnosis_output.h"
#include "output/report/graphs.h"
#include "output/report/json.h"
#include "output/report/queries.h"
#include "output/report/text.h"
#include "output/report/verdict.h"
#include "output/rules/baseline.h"
#include "output/stack/callgraph_info.h"
#include "program/link/project_paths.h"

namespace aliasfi {
namespace {

class Command {
 public:
  explicit Command(Request request) : request_(std::move(request)), given_world_(request_.analysis.world) {}

  ExitCode run() {
    const std::string& command = request_.command;
    if (request_.analysis.function_pointers_only &&
        !contains(std::array{"callgraph", "stack", "dump", "callers", "callees", "path", "check", "unused"},
                  command))
      throw Error("--function-pointers-only gives only calls, which is not enough for {}", command);
    check_paths();
    // A fault in it should not wait for the solve.
    if (!request_.baseline.empty()) read_baseline(request_.baseline);
    if (command == "verify") runs_ = read_traces(request_.operands);
    // The blocks that are counted are those of the one function.
    if (!request_.blocks.empty()) request_.analysis.context_budget = 0;
    load();
    if (command == "query") return answer_each_line();
    std::string output;
    if (command == "callgraph")
      output = call_graph();
    else if (command == "stack")
      output = stacks();
    else if (RuleCommands::has(command))
      output = decided();
    else if (command == "diagnose")
      output = diagnosis();
    else if (command == "report")
      output = page();
    else if (command == "compare")
      output = request_.blocks.empty() ? compare_solvers(*analysis_, request_.comparison)
                                       : facts_per_block(*analysis_, request_.blocks);
    else if (command == "graph")
      output = points_to_graph();
    else if (command == "verify")
      output = check_traces();
    else if (!request_.operands.empty())
      output = queries().answer(request_.operands);
    else
      output = dump();
    if (command != "compare" && !request_.all_solvers) tell_notices();
    progress_.clear();
    write_file(request_.output, output);
    for (const std::string& failure : failures_) complain(failure);
    return failures_.empty() ? status_ : kFailure;
  }

 private:
  void check_paths() const {
    std::error_code missing;
    for (const std::string& folder : request_.source_folders)
      if (!std::filesystem::is_directory(folder, missing))
        throw Error("--source-dir: {} is not a folder", folder);
    const bool reads_operands = request_.command == "verify" || request_.command == "query";
    for (const auto& inputs :
         {request_.files, std::vector{request_.project_file}, request_.analysis.model_files,
          reads_operands ? request_.operands : std::vector<std::string>()})
      for (const std::string& input : inputs)
        if (request_.output != "-" && std::filesystem::is_regular_file(input, missing) &&
            std::filesystem::equivalent(input, request_.output, missing))
          throw Error("the output would overwrite the input {}", input);
  }

  bool as_json() const { return request_.format == "json"; }

  void note(const std::string& message) {
    progress_.clear();
    if (!request_.quiet) complain("note: " + message);
  }

  // --quiet does not hide that an answer is coarser than was asked for.
  void warn(const std::vector<std::string>& notices) {
    for (const std::string& notice : notices) {
      progress_.clear();
      complain("warning: " + notice);
    }
  }
  void tell_notices() { warn(analysis_->solution().notices); }

  void load() {
    const Stopwatch clock;
    progress_.begin("reading");
    request_.analysis.solving.heartbeat = [this] { progress_.tick(); };
    const bool decides = RuleCommands::has(request_.command);
    const bool needs_code =
        decides || request_.command == "stack" || request_.command == "report" || request_.format == "ci";
    Inputs inputs = load_inputs(request_.files, request_.openness, request_.analysis.world,
                                needs_code ? &code_files_ : nullptr);
    // The instructions are read while the pointers are analysed.
    if (decides ? RuleCommands::needs_built_code(request_, inputs.program) : needs_code)
      built_code_ = std::async([this] { return read_built_code(code_files_); });
    units_ = std::move(inputs.units);
    project_ = inputs.project;
    shorten_given_paths();
    for (const std::string& message : inputs.notes) note(message);
    if (!inputs.program.has_types && request_.analysis.memory == MemoryModel::Typed)
      note(
          "a unit has section format 1, which has no types, so the memory model is bytes; rebuild it for "
          "sharper answers");
    if (const std::string cause = why_open_to_loaded_code(inputs.program, request_.analysis.world);
        !cause.empty())
      note(cause +
           ", so code that is loaded at run time counts as unknown code; if there is none, give --closed");
    const double seconds = clock.seconds();
    progress_.begin("preparing");
    analysis_.emplace(std::move(inputs.program), request_.analysis);
    analysis_->phases.insert(analysis_->phases.begin(), {"read and link", seconds});
    warn(analysis_->warnings);
    require_root();
    for (const Object& object : analysis_->program.objects)
      if (const std::string_view kernel =
              analysis_->models.missing_kernel(analysis_->program.text(object.symbol));
          !kernel.empty() && !object.copying.source)
        note(fmt::format("the program has a kernel that aliasfi knows; give --models={}", kernel));
    note_unknown_functions(inputs.unlinked);
    progress_.begin("solving");
  }

  // The user may name a source as the build did.
  void shorten_given_paths() {
    const auto shorten = [&](std::string& name) { name = relative_to(project_, name); };
    if (request_.command != "verify" && request_.command != "query")
      std::ranges::for_each(request_.operands, shorten);
    for (auto* names : {&request_.from, &request_.to, &request_.roots})
      std::ranges::for_each(*names, shorten);
    for (StackLimit& limit : request_.limits) shorten(limit.root);
    for (auto* name : {&request_.path.from, &request_.path.to, &request_.analysis.asked_from,
                       &request_.analysis.asked_at, &request_.blocks})
      shorten(*name);
  }

  // With no way in, every answer would be empty.
  void require_root() const {
    const PreparedProgram& program = analysis_->program;
    const auto is_hardware = [&](const Call& call) {
      const ObjectId callee = program.constant_object(call.callee);
      return callee && program.objects[callee].has(Role::Hardware);
    };
    for (StatementId id : program.statements_of(kStartup)) {
      const Statement& statement = program.statements[id];
      const ObjectId named = program.constant_object(statement.value);
      if ((statement.op == Op::Call && !is_hardware(program.calls[statement.call])) ||
          (statement.op == Op::Escape && (!named || program.objects[named].unit != kEmptyString) &&
           (!named || program.objects[named].definition != Definition::None)))
        return;
    }
    if (program.functions.size() > 1 && request_.analysis.world.access == World::Access::None)
      throw Error(
          "nothing calls into {}: it has no main, export or vector table; name its entry points with --entry",
          join(request_.files, ", "));
  }

  void note_unknown_functions(const std::set<std::string>& unlinked) {
    const PreparedProgram& program = analysis_->program;
    std::vector<std::string> unknown;
    for (const Object& object : program.objects)
      if (object.is_unknown_code() && object.definition == Definition::None)
        unknown.push_back(program.text(object.symbol));
    std::erase_if(unknown, [&](const std::string& symbol) { return unlinked.contains(symbol); });
    sort_unique(unknown);
    if (!unknown.empty())
      note(fmt::format("not built with the plugin and without a model, so treated as unknown code: {}",
                       some_of(unknown)));
  }

  std::string dump() {
    Report report(*analysis_, request_.report);
    return as_json() ? dump_json(report) : dump_text(report);
  }

  std::unique_ptr<Analysis> analysis_with(const std::vector<Remedy>& remedies) {
    progress_.begin("measuring a remedy");
    AnalysisOptions options = request_.analysis;
    options.world = given_world_;
    Openness openness = request_.openness;
    for (const Remedy& remedy : remedies) {
      const std::vector<std::string> words = split(remedy.option, '=');
      if (!remedy.model.empty())
        options.tried_models.push_back(remedy.model);
      else if (remedy.option == "whole-program")
        openness = Openness::Closed;
      else
        std::ranges::find(analysis_options(), words.front(), &Option<AnalysisOptions>::name)
            ->apply(options, words.back());
    }
    Program program = load_inputs(request_.files, openness, options.world).program;
    return std::make_unique<Analysis>(std::move(program), options);
  }

  Diagnosis diagnosed(uint64_t suggestions) {
    return diagnose(*analysis_, request_.suggestions.value_or(suggestions),
                    [this](const std::vector<Remedy>& remedies) { return analysis_with(remedies); });
  }

  std::string diagnosis() {
    const Diagnosis found = diagnosed(3);
    if (!as_json()) return diagnosis_text(analysis_->program, found, request_.most_causes);
    JsonWriter json;
    write_diagnosis(json, analysis_->program, found);
    json.key("notices").texts(analysis_->solution().notices);
    return json.finish();
  }

  std::string decided() {
    std::function<BuiltCode()> built;
    if (built_code_.valid()) built = [this] { return built_code_.get(); };
    RuleCommands commands(request_, *analysis_, code_files_, built, Sources(source_folders()));
    std::string output = commands.run();
    warn(commands.warnings);
    if (commands.is_rule_broken) status_ = kFailure;
    return output;
  }

  std::string stacks() {
    const CallGraph calls(analysis_->solution());
    StackGraph graph(built_code_.get(), code_files_, calls, analysis_->models);
    const StackReport report(graph, request_.roots, limits_of(request_, graph));
    if (graph.roots.empty()) throw Error("the program has no root; name a function with --root");

    warn(report.warnings);
    failures_ = report.failures;
    if (!as_json()) return report.text();
    JsonWriter json;
    report.write(json);
    json.key("notices").texts(analysis_->solution().notices);
    return json.finish();
  }

  std::optional<std::string> built_call_graph() {
    if (any_of(code_files_.units, [](const UnitCode& unit) { return !unit.is_recorded; })) {
      note(
          "a unit does not say what GCC made of it, so this is the graph of the source; rebuild it for frame "
          "sizes");
      return std::nullopt;
    }
    const CallGraph calls(analysis_->solution());
    StackGraph graph(built_code_.get(), code_files_, calls, analysis_->models);
    warn(graph.warnings);
    GraphCut<RoutineId> cut{.depth = request_.depth};
    for (const auto& [names, routines] :
         {std::pair(&request_.from, &cut.from), std::pair(&request_.to, &cut.to)}) {
      for (const std::string& name : *names) {
        const std::vector<RoutineId> found = graph.find(name, true);
        routines->insert(routines->end(), found.begin(), found.end());
        if (!found.empty()) continue;
        note(fmt::format("'{}' has no code of its own, so this is the graph of the source", name));
        return std::nullopt;
      }
    }
    return callgraph_info(graph, cut);
  }

  std::string call_graph() {
    if (request_.format == "ci")
      if (std::optional<std::string> built = built_call_graph()) return *built;
    CallGraphCut cut{.depth = request_.depth};
    for (const auto& [names, functions] :
         {std::pair(&request_.from, &cut.from), std::pair(&request_.to, &cut.to)})
      for (const std::string& name : *names)
        for (ObjectId function : find_functions(analysis_->program, name)) functions->push_back(function);
    CallGraph graph(analysis_->solution());
    std::vector<ObjectId> named = cut.from;
    named.insert(named.end(), cut.to.begin(), cut.to.end());
    if (request_.folds_headers && (request_.format == "text" || request_.format == "dot"))
      fold_system_headers(graph, named);
    graph.cut(cut);
    if (request_.format == "text") return call_graph_text(graph);
    if (!as_json()) return request_.format == "dot" ? call_graph_dot(graph) : call_graph_vcg(graph);
    JsonWriter json;
    write_call_graph(json, graph);
    json.key("notices").texts(analysis_->solution().notices);
    return json.finish();
  }

  std::string points_to_graph() {
    Names names(analysis_->workspace);
    return points_to_dot(analysis_->solution(), names,
                         pointers_of(analysis_->solution(), names, request_.operands.front()),
                         request_.depth.value_or(UINT64_MAX));
  }

  std::vector<std::string> source_folders() const {
    std::vector<std::string> folders = request_.source_folders;
    if (!project_.empty()) folders.push_back(project_);
    folders.emplace_back(".");
    folders.push_back(std::filesystem::path(request_.files.front()).parent_path());
    return folders;
  }

  std::string page() {
    std::vector<std::string> warnings;
    std::string page = page_of(request_, *analysis_, code_files_, built_code_.get(), diagnosed(0),
                               Sources(source_folders()), warnings);
    warn(warnings);
    return page;
  }

  Queries& queries() {
    if (!queries_) queries_.emplace(*analysis_, as_json(), source_folders());
    return *queries_;
  }

  // One bad question does not stop the others.
  ExitCode answer_each_line() {
    tell_notices();
    progress_.clear();
    const std::string& source = request_.operands.front();
    std::istringstream from_file(source == "-" ? "" : read_text_file(source));
    std::istream& in = source == "-" ? std::cin : from_file;
    std::string answers;
    std::string line;
    for (size_t number = 1; std::getline(in, line); ++number) {
      try {
        std::vector<std::string> words = shell_words(line);
        for (std::string& word : words) word = relative_to(project_, word);
        if (!words.empty()) answers += queries().answer(words);
      } catch (const Error& error) {
        complain(fmt::format("{}{}: {}", source == "-" ? "line " : source + ':', number, error.what()));
        status_ = kFailure;
      }
      if (request_.output == "-") write_file("-", std::exchange(answers, ""));
    }
    write_file(request_.output, answers);
    return status_;
  }

  std::string check_traces() {
    TraceCheck check(request_, *analysis_, units_, runs_);
    const std::vector<std::pair<Solver, Verdict>> verdicts = check.verdicts();
    warn(check.warnings);
    if (any_of(verdicts, [](const auto& each) { return !each.second.misses.empty(); })) status_ = kFailure;
    return as_json() ? verdicts_json(analysis_->program, verdicts)
                     : verdicts_text(analysis_->program, verdicts);
  }

  Request request_;
  World given_world_;  // Before the files add to it.
  std::string project_;
  Progress progress_;
  std::vector<UnitMap> units_;
  CodeFiles code_files_;
  std::future<BuiltCode> built_code_;
  std::vector<std::string> failures_;
  std::vector<TraceRun> runs_;
  std::optional<Analysis> analysis_;
  std::optional<Queries> queries_;
  ExitCode status_ = kSuccess;
};

}  // namespace

void complain(const std::string& message) { std::cerr << "aliasfi: " << printable(message) << '\n'; }

ExitCode run(Request request) {
  const SolverOptions& limits = request.analysis.solving;
  // A query goes on for as long as it is given questions.
  const Watchdog watchdog(request.command == "query" ? 0 : limits.seconds, limits.megabytes);
  return Command(std::move(request)).run();
}

}  // namespace aliasfi
