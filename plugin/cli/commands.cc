#include "cli/commands.h"

#include <filesystem>
#include <iostream>
#include <sstream>

#include "cli/progress.h"
#include "report/graphs.h"
#include "report/json.h"
#include "report/queries.h"
#include "report/text.h"
#include "report/verdict.h"
#include "support/algorithm.h"
#include "support/error.h"
#include "support/files.h"
#include "verify/verify.h"

namespace aliasfi {
namespace {

class Command {
 public:
  explicit Command(Request request) : request_(std::move(request)) {}

  ExitCode run() {
    const std::string& command = request_.command;
    if (request_.analysis.function_pointers_only &&
        !contains(std::array{"callgraph", "dump", "callers", "callees"}, command))
      throw Error("--function-pointers-only gives only calls, which is not enough for ", command);
    if (command == "verify") read_traces();
    load();
    if (command == "query") return answer_each_line();
    std::string output;
    if (command == "callgraph")
      output = call_graph();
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
    return status_;
  }

 private:
  bool as_json() const { return request_.format == "json"; }

  void note(const std::string& message) {
    progress_.clear();
    if (!request_.quiet) complain("note: " + message);
  }

  // --quiet does not hide that an answer is coarser than was asked for.
  void tell_notices() {
    for (const std::string& notice : analysis_->solution().notices) {
      progress_.clear();
      complain("warning: " + notice);
    }
  }

  void load() {
    const Stopwatch clock;
    progress_.begin("reading");
    request_.analysis.solving.heartbeat = [this] { progress_.tick(); };
    Inputs inputs = load_inputs(request_.files, request_.openness, request_.analysis.world);
    units_ = std::move(inputs.units);
    for (const std::string& message : inputs.notes) note(message);
    const double seconds = clock.seconds();
    progress_.begin("preparing");
    analysis_.emplace(std::move(inputs.program), request_.analysis);
    analysis_->phases.insert(analysis_->phases.begin(), {"read and link", seconds});
    require_root();
    note_unknown_functions();
    progress_.begin("solving");
  }

  // With no way in, every answer would be empty.
  void require_root() const {
    const Program& program = analysis_->program;
    for (StatementId id : program.statements_of(kStartup)) {
      const Statement& statement = program.statements[id];
      const ObjectId named = program.constant_object(statement.value);
      if (statement.op == Op::Call ||
          (statement.op == Op::Escape && (!named || program.objects[named].unit != kEmptyString) &&
           (!named || program.objects[named].definition != Definition::None)))
        return;
    }
    if (program.functions.size() > 1 && request_.analysis.world.access == World::Access::None)
      throw Error("nothing calls into ", join(request_.files, ", "),
                  ": it has no main, export or vector table; name its entry points with --entry");
  }

  void note_unknown_functions() {
    const Program& program = analysis_->program;
    std::vector<std::string> unknown;
    for (const Object& object : program.objects)
      if (object.is_unknown_code() && object.definition == Definition::None)
        unknown.push_back(program.text(object.symbol));
    sort_unique(unknown);
    if (!unknown.empty()) note(concat("no Program or model, so treated as unknown code: ", some_of(unknown)));
  }

  std::string dump() {
    Report report(*analysis_, request_.report);
    return as_json() ? dump_json(report) : dump_text(report);
  }

  std::string call_graph() {
    CallGraphCut cut{.depth = request_.depth};
    for (const auto& [names, functions] :
         {std::pair(&request_.from, &cut.from), std::pair(&request_.to, &cut.to)})
      for (const std::string& name : *names)
        for (ObjectId function : find_functions(analysis_->program, name)) functions->push_back(function);
    CallGraph graph(analysis_->solution());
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

  Queries& queries() {
    std::vector<std::string> folders = request_.source_folders;
    folders.emplace_back(".");
    folders.push_back(std::filesystem::path(request_.files.front()).parent_path());
    if (!queries_) queries_.emplace(*analysis_, as_json(), folders);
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
        const std::vector<std::string> words = shell_words(line);
        if (!words.empty()) answers += queries().answer(words);
      } catch (const Error& error) {
        complain(concat(source == "-" ? "line " : source + ':', number, ": ", error.what()));
        status_ = kFailure;
      }
      if (request_.output == "-") write_file("-", std::exchange(answers, ""));
    }
    write_file(request_.output, answers);
    return status_;
  }

  void read_traces() {
    for (const std::string& path : request_.operands) {
      const std::string bytes = read_file(path);
      try {
        for (TraceRun& run : decode_trace(bytes)) runs_.push_back(std::move(run));
      } catch (const Error& error) {
        throw Error(path, ": ", error.what());
      }
    }
  }

  std::string check_traces() {
    std::vector<std::string> notices;
    const std::vector<ConstantLoad> constants =
        find_constants(analysis_->workspace, analysis_->options.solving, notices);
    std::vector<std::pair<Solver, Verdict>> verdicts;
    for (const SolverInfo& info : kSolvers) {
      if (request_.all_solvers ? !can_solve(analysis_->program, info.solver)
                               : info.solver != analysis_->options.solving.solver)
        continue;
      SolverOptions options = analysis_->options.solving;
      options.solver = info.solver;
      const std::unique_ptr<Solution> own =
          request_.all_solvers ? solve(analysis_->workspace, options) : nullptr;
      const Verdict& verdict =
          verdicts
              .emplace_back(info.solver, verify(own ? *own : analysis_->solution(), constants, units_, runs_))
              .second;
      if (verdict.runs == 0)
        throw Error(join(request_.operands, ", "), ": the trace comes from another build than ",
                    join(request_.files, ", "), "; delete it and run this build");
      if (!verdict.misses.empty()) status_ = kFailure;
    }
    return as_json() ? verdicts_json(analysis_->program, verdicts)
                     : verdicts_text(analysis_->program, verdicts);
  }

  Request request_;
  Progress progress_;
  std::vector<UnitMap> units_;
  std::vector<TraceRun> runs_;
  std::optional<Analysis> analysis_;
  std::optional<Queries> queries_;
  ExitCode status_ = kSuccess;
};

}  // namespace

void complain(const std::string& message) { std::cerr << "aliasfi: " << printable(message) << '\n'; }

ExitCode run(Request request) { return Command(std::move(request)).run(); }

}  // namespace aliasfi
