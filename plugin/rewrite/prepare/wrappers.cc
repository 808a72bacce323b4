#include "rewrite/prepare/wrappers.h"

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "base/support/text.h"
#include "rewrite/prepare/allocators.h"

namespace aliasfi {
namespace {

constexpr uint32_t kMostPassedThrough = 32;  // The bits of Call::passed_through.

class WrapperFinder {
 public:
  explicit WrapperFinder(Rewriter& build)
      : build_(build),
        program_(build.program()),
        allocators_(program_),
        sources_(program_.registers.size()),
        callees_(program_.functions.size()) {}

  void run() {
    index_flows();
    for_each_component<FunctionId>(
        program_.functions.count(), [&](FunctionId id) { return std::span<const FunctionId>(callees_[id]); },
        [&](std::span<const FunctionId> members) {
          for (FunctionId id : members) examine(id, members.size() > 1 || contains(callees_[id], id));
        });
    build_.rewrite_statements(
        [&](FunctionId function, const Statement& statement) { rewrite(function, statement); });
  }

 private:
  enum class Flow { Copy, Shift, Argument };
  struct Source {
    Operand value;
    Flow flow;
  };

  void index_flows() {
    std::vector<Operand> kept;
    std::vector<Operand> returned;
    for (FunctionId id : program_.functions.ids()) {
      for (RegisterId result : program_.functions[id].results) returned.emplace_back(result);
      kept.emplace_back(program_.functions[id].static_chain);
      for (StatementId statement_id : program_.statements_of(id)) {
        const Statement& statement = program_.statements[statement_id];
        if (statement.op == Op::Copy || statement.op == Op::Shift)
          sources_[statement.result].push_back(
              {statement.value, statement.op == Op::Copy ? Flow::Copy : Flow::Shift});
        if (statement.op == Op::Store || statement.op == Op::Escape) kept.push_back(statement.value);
        if (statement.op == Op::Call) index_call(program_.calls[statement.call], kept);
      }
    }
    returned_ = reaching(returned, false);
    for (const Function& function : program_.functions)
      for (const auto& parts : function.parameters)
        for (RegisterId part : parts)
          if (returned_[part]) kept.emplace_back(part);
    kept_ = reaching(kept, true);
    // An allocator that dies through code which allocates is no less a wrapper, so only results order them.
    for (FunctionId id : program_.functions.ids())
      for (StatementId statement : program_.statements_of(id))
        if (const CallId call = program_.statements[statement].call;
            call &&
            any_of(program_.calls[call].results, [&](RegisterId result) { return returned_[result]; }))
          std::ranges::copy(likely_callees(program_.calls[call]), std::back_inserter(callees_[id]));
  }

  // An allocator is often called through a pointer, so that its user can replace it.
  std::vector<FunctionId> likely_callees(const Call& call) const {
    std::vector<FunctionId> callees = allocators_.callees_of(call);
    if (call.callee.reg())
      std::erase_if(callees, [&](FunctionId id) { return !allocators_.only_allocates(id); });
    return callees;
  }

  void index_call(const Call& call, std::vector<Operand>& kept) {
    if (call.kind == CallKind::Modelled) return;
    const FunctionId callee = program_.direct_callee(call);
    kept.insert(kept.end(), {call.static_chain, call.return_slot});
    for (size_t i = 0; i < call.arguments.size(); ++i) {
      const bool followed =
          callee && call.kind == CallKind::Plain && i < program_.functions[callee].parameters.size();
      for (Operand part : call.arguments[i].parts) {
        if (!followed) {
          kept.push_back(part);
          continue;
        }
        for (RegisterId parameter : program_.functions[callee].parameters[i])
          sources_[parameter].push_back({part, Flow::Argument});
      }
    }
  }

  Table<RegisterId, bool> reaching(std::vector<Operand> pending, bool across_calls) const {
    Table<RegisterId, bool> reached(sources_.size());
    while (!pending.empty()) {
      const RegisterId reg = take_last(pending).reg();
      if (!reg || reached[reg]) continue;
      reached[reg] = true;
      for (const Source& source : sources_[reg])
        if (across_calls || source.flow != Flow::Argument) pending.push_back(source.value);
    }
    return reached;
  }

  bool may_return_fresh(const Call& call) const {
    if (call.kind == CallKind::Modelled || call.results.empty() ||
        (program_.has_types && program_.registers[call.results.front()].narrow))
      return false;
    const FunctionId callee = program_.direct_callee(call);
    return callee ? !program_.functions[callee].fresh.empty() : bool(call.callee.reg());
  }

  void name_block(FunctionId owner, const Statement& statement) {
    Call& call = program_.calls[statement.call];
    build_.position = statement.position;
    if (!call.heap && may_return_fresh(call)) call.heap = add_heap_object(build_, owner, {Role::FromWrapper});
  }

  void examine(FunctionId id, bool recursive) {
    if (program_.functions[id].results.size() != 1 ||
        !program_.text(program_.object_of(id).signature.classes).starts_with('p'))
      return;
    std::vector<ObjectId> fresh;
    HashMap<RegisterId, Call*> call_results;
    for (StatementId statement_id : program_.statements_of(id)) {
      const Statement& statement = program_.statements[statement_id];
      // A model puts the address of its new block into one register, and uses only that.
      ObjectId block = new_block_of(program_, statement);
      RegisterId holder = statement.result;
      if (statement.call && program_.calls[statement.call].results.size() == 1) {
        name_block(id, statement);
        Call& call = program_.calls[statement.call];
        block = call.heap;
        holder = call.results.front();
        call_results.emplace(holder, &call);
      }
      if (block && returned_[holder] && !kept_[holder]) fresh.push_back(block);
    }
    sort_unique(fresh);
    program_.functions[id].fresh = fresh;
    // std::move and its kin would otherwise take most of the contexts' budget.
    const bool in_library = program_.object_of(id).has(Object::kInSystemHeader);
    if ((!fresh.empty() || in_library) && !recursive) find_returned_parameters(id, call_results);
  }

  // Follows plain copies back from the result. The parameters that turn up are bound at each call, and the
  // other values become the result's direct sources.
  void find_returned_parameters(FunctionId id, const HashMap<RegisterId, Call*>& call_results) {
    Function& function = program_.functions[id];
    std::vector<Operand> others;
    std::vector<Operand> pending = {function.results.front()};
    HashSet<RegisterId> seen;
    while (!pending.empty()) {
      const Operand value = take_last(pending);
      const RegisterId reg = value.reg();
      if (reg && !seen.insert(reg).second) continue;
      const auto parameter = std::ranges::find(function.parameters, std::vector{reg});
      const auto call = call_results.find(reg);
      const auto is_copy = [](const Source& source) { return source.flow == Flow::Copy; };
      if (parameter != function.parameters.end() &&
          parameter - function.parameters.begin() < kMostPassedThrough) {
        function.returned_parameters.push_back(parameter - function.parameters.begin());
      } else if (call != call_results.end()) {
        const std::vector<Operand> passed = passed_through(*call->second);
        pending.insert(pending.end(), passed.begin(), passed.end());
        others.emplace_back(passed.empty() ? reg : own_result(reg));
      } else if (reg && !sources_[reg].empty() && std::ranges::all_of(sources_[reg], is_copy) &&
                 !holds_new_block(reg)) {
        for (const Source& source : sources_[reg]) pending.push_back(source.value);
      } else if (value) {
        others.push_back(value);
      }
    }
    if (!function.returned_parameters.empty()) result_sources_.emplace(function.results.front(), others);
  }

  bool holds_new_block(RegisterId reg) const {
    const ObjectId object = program_.constant_object(sources_[reg].front().value);
    return object && program_.objects[object].kind == ObjectKind::Heap;
  }

  // A call through a pointer keeps the answer that it was first given, as its caller has been built on that.
  std::vector<Operand> passed_through(Call& call, bool is_settled = false) const {
    if (!is_settled || !call.callee.reg())
      for (FunctionId callee : likely_callees(call))
        for (uint32_t index : program_.functions[callee].returned_parameters)
          call.passed_through |= 1U << index;
    std::vector<Operand> passed;
    for (uint32_t index = 0; index < std::min<size_t>(call.arguments.size(), kMostPassedThrough); ++index)
      if ((call.passed_through >> index & 1) != 0)
        passed.insert(passed.end(), call.arguments[index].parts.begin(), call.arguments[index].parts.end());
    return passed;
  }

  // Holds what the callee returns, without the arguments that pass through.
  RegisterId own_result(RegisterId result) {
    return memoised(own_results_, result, [&] { return build_.temporary(); });
  }

  void rewrite(FunctionId function, const Statement& statement) {
    if (const auto sources = result_sources_.find(statement.result); sources != result_sources_.end()) {
      for (Operand source : sources->second) build_.copy(statement.result, source);
      return;
    }
    build_.emit(statement);
    if (!statement.call) return;
    name_block(function, statement);
    Call& call = program_.calls[statement.call];
    const std::vector<Operand> passed = passed_through(call, true);
    if (passed.empty()) return;
    for (RegisterId& result : call.results) {
      build_.copy(result, own_result(result));
      for (Operand value : passed) build_.copy(result, value);
      result = own_result(result);
    }
  }

  Rewriter& build_;
  PreparedProgram& program_;
  const Allocators allocators_;
  Table<RegisterId, std::vector<Source>> sources_;
  Table<FunctionId, std::vector<FunctionId>> callees_;
  Table<RegisterId, bool> returned_;
  Table<RegisterId, bool> kept_;
  HashMap<RegisterId, RegisterId> own_results_;
  HashMap<RegisterId, std::vector<Operand>> result_sources_;
};

}  // namespace

StringId heap_name(Rewriter& build, const Position& line) {
  return build.string(fmt::format("heap@{}:{}", base_name(build.program().text(line.file)), line.line));
}

ObjectId add_heap_object(Rewriter& build, FunctionId owner, Flags<Role> roles) {
  PreparedProgram& program = build.program();
  const Position& position = build.position;
  const StringId name =
      position.line == 0 ? build.string(fmt::format("heap@{}", program.text(program.object_of(owner).name)))
                         : heap_name(build, position);
  return program.objects.add(
      {.kind = ObjectKind::Heap, .roles = roles, .name = name, .position = position, .owner = owner});
}

void find_allocation_wrappers(Rewriter& build) { WrapperFinder(build).run(); }

}  // namespace aliasfi
