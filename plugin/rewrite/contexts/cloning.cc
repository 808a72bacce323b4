#include "rewrite/contexts/cloning.h"

#include <map>
#include <queue>

#include "base/support/algorithm.h"
#include "base/support/limits.h"
#include "program/ir/binding.h"
#include "program/ir/contexts.h"
#include "program/ir/symbols.h"
#include "rewrite/contexts/copier.h"
#include "rewrite/contexts/flows.h"
#include "rewrite/contexts/guesses.h"

namespace aliasfi {
namespace {

class Cloning {
 public:
  Cloning(Rewriter& build, const ContextOptions& options)
      : build_(build),
        program_(build.program()),
        options_(options),
        flows_(find_flows(program_)),
        guesses_(guess_callees(build, flows_, options_.calls)),
        is_live_(program_.functions.size()),
        call_counts_(program_.functions.size()),
        definitions_(program_.registers.size()),
        left_(std::max(program_.statements.size(), kLeastBudgetedStatements) * options.budget / 100),
        left_for_libraries_(left_ * kLibraryBudgetFactor) {}

  std::vector<JoinedCallers> run() {
    count_uses();
    find_asked();
    const Table<ObjectId, bool> taken = addresses_taken(program_);
    for (FunctionId id : program_.source_functions())
      if (taken[program_.functions[id].object] || call_counts_[id] == 0) make_live(id);
    while (!unscanned_.empty() || !waiting_.empty()) {
      if (!unscanned_.empty()) {
        scan({take_last(unscanned_)});
        continue;
      }
      const Request request = waiting_.top();
      waiting_.pop();
      serve(request);
    }
    std::vector<JoinedCallers> all;
    for (const auto& [function, joined] : joined_)
      if (call_counts_[function] > 1) all.push_back(joined);
    std::ranges::stable_sort(all, std::greater(), &JoinedCallers::calls);
    return all;
  }

 private:
  struct Context {
    FunctionId function;
    Position users_line = {};       // The innermost call that is in no system header.
    Position allocating_line = {};  // The call that gets the blocks which this function hands out.
    bool is_asked = false;
  };

  // A call that should go to a copy.
  struct Request {
    StatementId call;
    uint64_t key;  // Equal for calls that may share one.
    Context context;
    uint64_t rank;
    bool operator<(const Request& other) const {
      return std::tie(rank, call) > std::tie(other.rank, other.call);
    }
  };

  void count_uses() {
    const auto define = [&](RegisterId reg) { definitions_[reg] += definitions_[reg] < 2; };
    for (const Statement& statement : program_.statements) {
      if (statement.result) define(statement.result);
      if (statement.call) std::ranges::for_each(program_.calls[statement.call].results, define);
      if (const FunctionId callee = copyable_callee(program_, statement)) ++call_counts_[callee];
    }
  }

  void find_asked() {
    leads_to_asked_.resize(program_.functions.size());
    if (options_.asked.empty()) return;
    Table<FunctionId, std::vector<FunctionId>> callers(program_.functions.size());
    for (FunctionId id : program_.functions.ids())
      for (StatementId at : program_.statements_of(id))
        if (const FunctionId callee = copyable_callee(program_, program_.statements[at]))
          callers[callee].push_back(id);
    for (std::vector<FunctionId> pending = options_.asked; !pending.empty();) {
      const FunctionId id = take_last(pending);
      if (leads_to_asked_[id]) continue;
      leads_to_asked_[id] = true;
      pending.insert(pending.end(), callers[id].begin(), callers[id].end());
    }
  }

  // Some call still goes to the source function, so its own calls matter.
  void make_live(FunctionId id) {
    if (!is_live_[id]) unscanned_.push_back(id);
    is_live_[id] = true;
  }

  // Registers with one number probably have the same targets.
  uint64_t number_of(Operand value) {
    if (!value.reg()) return mix(value.constant().index, 1);
    const uint64_t known = numbers_.grown(value.reg());
    return known != 0 ? known : mix(value.reg().index, 2);
  }

  void set_number(RegisterId reg, uint64_t number) {
    if (definitions_[source_of(program_.registers, reg)] <= 1) numbers_.grown(reg) = number;
  }

  void number(const Statement& statement) {
    const bool moves = statement.op == Op::Load ||
                       (statement.op == Op::Shift && program_.spans[statement.span].at != Offsets());
    const uint64_t input = number_of(statement.op == Op::Load ? statement.pointer : statement.value);
    set_number(statement.result,
               moves ? mix(input, statement.span.index * 2 + (statement.op == Op::Load)) : input);
  }

  uint64_t key_of(StatementId id, FunctionId callee) {
    if (flows_[callee].allocates()) return mix(id.index, 3);
    uint64_t key = mix(callee.index, 4);
    for_each_passed(program_.calls[program_.statements[id].call], program_.functions[callee],
                    flows_[callee].returned | flows_[callee].mixed,
                    [&](Operand value) { key = mix(key, number_of(value)); });
    return key;
  }

  void scan(const Context& caller) {
    const FunctionId source = source_of(program_.functions, caller.function);
    for (StatementId in_source : program_.statements_of(source)) {
      const StatementId id = in_copy(program_, in_source, caller.function);
      const Statement& statement = program_.statements[id];
      if (statement.result) number(statement);
      if (!statement.call) continue;
      if (const FunctionId callee = copyable_callee(program_, statement))
        consider(caller, in_source, id, callee);
      else if (const FunctionId other = program_.direct_callee(program_.calls[statement.call]))
        make_live(other);
      else if (const auto guessed =
                   guesses_.find(source_of(program_.registers, program_.calls[statement.call].callee.reg()));
               guessed != guesses_.end())
        for (FunctionId likely : guessed->second)
          if (likely != source) consider(caller, in_source, id, likely);
    }
  }

  void consider(const Context& caller, StatementId in_source, StatementId id, FunctionId callee) {
    const FunctionId source = source_of(program_.functions, caller.function);
    const Flows& flows = flows_[callee];
    const bool in_copy = caller.function != source;
    const Position& position = program_.statements[id].position;
    Request request{id,
                    key_of(id, callee),
                    {callee},
                    flows.weight + (flows.is_constructor ? 2 : !flows.is_generic) * uint64_t{UINT32_MAX}};
    Context& context = request.context;
    context.users_line =
        program_.object_of(source).has(Object::kInSystemHeader) ? caller.users_line : position;
    context.allocating_line = in_copy && contains(flows_[source].handed_on, in_source)
                                  ? caller.allocating_line
                                  : context.users_line;
    context.is_asked = leads_to_asked_[callee] && (caller.is_asked || contains(options_.calls, in_source));
    uint64_t place = 0;
    for (RegisterId result : program_.calls[program_.statements[id].call].results)
      if (flows.is_copied() && !is_through_pointer(id)) set_number(result, mix(request.key, ++place));
    if (context.is_asked) {
      request.key = mix(callee.index, 5);
      request.rank = 0;
    } else if (callee == source) {
      return redirect(id, caller.function);
    } else if (const bool recurs = in_copy && flows.place > flows_[source].place;
               recurs || !flows.is_copied() ||
               (!in_copy && call_counts_[callee] == 1 && !renames_blocks(callee) &&
                !is_through_pointer(id))) {
      if (flows.joins_callers() && (recurs || !flows.is_copied()))
        note_joined(callee, recurs ? JoinedCallers::Cause::Recursion : JoinedCallers::Cause::Size);
      return fall_back(id, callee);
    }
    // The budget has been checked for the outermost copy, with all that it calls.
    if (in_copy && !caller.is_asked) request.rank = 0;
    // A guess may be wrong, so the program's own calls by name come first.
    if (is_through_pointer(id) && !program_.object_of(callee).has(Object::kInSystemHeader))
      request.rank = flows.weight + 3 * uint64_t{UINT32_MAX};
    waiting_.push(request);
  }

  bool renames_blocks(FunctionId id) const {
    const Flows& flows = flows_[id];
    return flows.allocates() && (program_.object_of(id).has(Object::kInSystemHeader) ||
                                 flows.hands_out_result || flows.handed_through != 0);
  }

  void note_joined(FunctionId id, JoinedCallers::Cause cause) {
    ++joined_.try_emplace(id, JoinedCallers{id, cause, 0}).first->second.calls;
  }

  void fall_back(StatementId call, FunctionId callee) {
    redirect(call, callee);
    make_live(callee);
  }

  bool is_through_pointer(StatementId call) const {
    return bool(program_.calls[program_.statements[call].call].callee.reg());
  }

  void redirect(StatementId call, FunctionId callee) {
    Operand& target = program_.calls[program_.statements[call].call].callee;
    const ObjectId copy = program_.functions[callee].object;
    if (target.reg())
      program_.called_contexts[pair_key(target.reg(), source_of(program_.objects, copy))] = copy;
    else
      target = build_.address_of(copy);
  }

  void serve(const Request& request) {
    Context context = request.context;
    const FunctionId source = context.function;
    if (const auto known = copies_.find(request.key);
        known != copies_.end() && source_of(program_.functions, known->second) == source)
      return redirect(request.call, known->second);
    const Flows& flows = flows_[source];
    const bool in_library = program_.object_of(source).has(Object::kInSystemHeader);
    if (!context.is_asked &&
        (flows.weight - flows.from_libraries > left_ || flows.from_libraries > left_for_libraries_)) {
      note_joined(source, JoinedCallers::Cause::Budget);
      return fall_back(request.call, source);
    }
    if (!context.is_asked)
      (in_library ? left_for_libraries_ : left_) -= program_.statements_of(source).size();
    if (!copier_) copier_.emplace(build_);
    context.function = copier_->copy(source, [&](ObjectId block) {
      return contains(flows.handed_out, block) ? context.allocating_line
             : in_library                      ? context.users_line
                                               : Position();
    });
    Function& copy = program_.functions[context.function];
    copy.called_at = program_.statements[request.call].position;
    copies_.emplace(request.key, context.function);
    redirect(request.call, context.function);
    bind_arguments(program_.calls[program_.statements[request.call].call], copy,
                   [&](Operand value, RegisterId parameter) { set_number(parameter, number_of(value)); });
    scan(context);
  }

  Rewriter& build_;
  PreparedProgram& program_;
  ContextOptions options_;
  Table<FunctionId, Flows> flows_;
  const Guesses guesses_;
  std::optional<Copier> copier_;
  Table<FunctionId, bool> is_live_;
  Table<FunctionId, bool> leads_to_asked_;
  Table<FunctionId, uint32_t> call_counts_;
  Table<RegisterId, uint8_t> definitions_;  // Up to two.
  Table<RegisterId, uint64_t> numbers_;
  uint64_t left_;  // Statements.
  uint64_t left_for_libraries_;
  std::vector<FunctionId> unscanned_;
  std::priority_queue<Request> waiting_;  // The generic functions come first, and of those the smallest.
  HashMap<uint64_t, FunctionId> copies_;
  std::map<FunctionId, JoinedCallers> joined_;
};

}  // namespace

std::vector<JoinedCallers> add_contexts(Rewriter& build, const ContextOptions& options) {
  if (options.budget == 0 && options.asked.empty()) return {};
  return Cloning(build, options).run();
}

}  // namespace aliasfi
