#include "rewrite/contexts/flows.h"

#include "base/support/algorithm.h"
#include "base/support/components.h"
#include "base/support/limits.h"
#include "program/ir/binding.h"
#include "program/ir/contexts.h"

namespace aliasfi {
namespace {

// The statements come in an order in which only loops and locals need another pass.
constexpr int kPasses = 3;

class FlowFinder {
 public:
  explicit FlowFinder(const PreparedProgram& program)
      : program_(program),
        flows_(program.functions.size()),
        registers_(program.registers.size()),
        objects_(program.objects.size()),
        leaves_(program.registers.size()),
        parameters_(program.registers.size()) {}

  Table<FunctionId, Flows> run() {
    Table<FunctionId, FunctionId> cycles(program_.functions.size());
    in_order([](FunctionId, FunctionId, const Call&) { return true; },
             [&](FunctionId id, FunctionId first) { cycles[id] = first; });
    // Most of an interpreter is one cycle, through its error handling and its collector. There the calls that
    // return a pointer decide the order.
    uint32_t examined = 0;
    in_order(
        [&](FunctionId caller, FunctionId callee, const Call& call) {
          return cycles[caller] != cycles[callee] ||
                 any_of(call.results, [&](RegisterId result) { return !program_.registers[result].narrow; });
        },
        [&](FunctionId id, FunctionId) {
          flows_[id].place = examined++;
          if (id != kStartup) examine(id);
        });
    return std::move(flows_);
  }

 private:
  // Callees first, along the calls that count. `visit` also gets the first function of the cycle.
  template <class Counts, class Visit>
  void in_order(Counts counts, Visit visit) {
    Table<FunctionId, std::vector<FunctionId>> callees(program_.functions.size());
    for (FunctionId id : program_.functions.ids())
      for (StatementId at : program_.statements_of(id))
        if (const FunctionId callee = copyable_callee(program_, program_.statements[at]);
            callee && counts(id, callee, program_.calls[program_.statements[at].call]))
          callees[id].push_back(callee);
    for_each_component<FunctionId>(
        program_.functions.count(), [&](FunctionId id) { return std::span<const FunctionId>(callees[id]); },
        [&](std::span<const FunctionId> members) {
          for (auto member = members.rbegin(); member != members.rend(); ++member)
            visit(*member, members.front());
        });
  }

  void examine(FunctionId id) {
    const Function& function = program_.functions[id];
    own_ = id;
    links_own_blocks_ = false;
    Flows& flows = flows_[id];
    for_each_parameter(function, [&](RegisterId reg) { registers_[reg] = kHiddenInputs; });
    for (size_t i = 0; i < function.parameters.size(); ++i)
      for (RegisterId part : function.parameters[i]) registers_[part] = parameters_[part] = input_at(i);
    for (int pass = 0; pass < kPasses && (pass == 0 || std::exchange(grew_, false)); ++pass)
      for (StatementId at : program_.statements_of(id)) follow(program_.statements[at]);
    for (RegisterId result : function.results) flows.returned |= inputs_in(result);
    // The solvers bind a wrapper's block and what it passes through at each call already.
    const bool is_wrapper = !function.fresh.empty() && flows.mixed == 0;
    if (is_wrapper && !links_own_blocks_) flows.returned = 0;
    flows.is_constructor = is_wrapper && links_own_blocks_;
    if (flows.allocates()) find_handed_out(function, flows);
    const bool in_library = program_.object_of(id).has(Object::kInSystemHeader);
    flows.is_generic |= in_library;
    flows.weight = program_.statements_of(id).size();
    flows.from_libraries = in_library ? flows.weight : 0;
    for (StatementId at : program_.statements_of(id)) {
      const FunctionId callee = copyable_callee(program_, program_.statements[at]);
      if (!callee || callee == id || !flows_[callee].is_copied()) continue;
      flows.weight += flows_[callee].weight;
      flows.from_libraries += flows_[callee].from_libraries;
    }
    flows.is_too_large = flows.weight > value_of(Limit::LibraryContextSize) ||
                         (!in_library && flows.weight - flows.from_libraries > value_of(Limit::ContextSize));
  }

  Inputs inputs_in(Operand value) const {
    if (value.reg()) return program_.registers[value.reg()].narrow ? 0 : registers_[value.reg()];
    const ObjectId object = program_.constant_object(value);
    if (!object || program_.objects[object].owner != own_) return 0;
    return program_.objects[object].kind == ObjectKind::Heap ? kOwnBlock : objects_[object];
  }

  void add(Inputs& to, Inputs more) {
    grew_ |= (to | more) != to;
    to |= more;
  }

  // Where the pointer is not a local's own address, which local it may be is not followed.
  void write(Operand pointer, Inputs value) {
    const ObjectId object = program_.constant_object(pointer);
    if (object && program_.objects[object].kind == ObjectKind::Local)
      add(objects_[object], value);
    else if (value != 0 && inputs_in(pointer) != 0 && (value | inputs_in(pointer)) != kOwnBlock)
      flows_[own_].mixed |= value | inputs_in(pointer);
    else if (value == kOwnBlock && inputs_in(pointer) == kOwnBlock)
      links_own_blocks_ = true;
  }

  bool is_untyped_pointer(RegisterId reg) const {
    const TypeId type = reg ? program_.registers[reg].type : TypeId();
    return type && program_.types[type].identity == Type::kVoidPointer;
  }

  void follow(const Statement& statement) {
    if (statement.op == Op::Call) return follow_call(statement);
    if (statement.op == Op::Store) write(statement.pointer, inputs_in(statement.value));
    if (statement.result)
      add(registers_[statement.result],
          inputs_in(statement.op == Op::Load ? statement.pointer : statement.value));
    if (inputs_in(statement.value) != 0 && is_untyped_pointer(statement.value.reg()))
      flows_[own_].is_generic = true;
  }

  void follow_call(const Statement& statement) {
    const Call& call = program_.calls[statement.call];
    if (call.kind == CallKind::Modelled) return;
    Inputs result = call.heap ? kOwnBlock : 0;
    if (const FunctionId id = copyable_callee(program_, statement)) {
      const Flows& callee = flows_[id];
      const auto passed = [&](Inputs wanted) {
        Inputs all = wanted & kOwnBlock;
        for_each_passed(call, program_.functions[id], wanted,
                        [&](Operand value) { all |= inputs_in(value); });
        return all;
      };
      if (callee.is_copied()) {
        const Inputs mixed = passed(callee.mixed);
        for_each_passed(call, program_.functions[id], callee.mixed,
                        [&](Operand value) { write(value, mixed); });
        result |= passed(callee.returned);
        flows_[own_].is_generic |= callee.is_generic && ((mixed | result) & ~kOwnBlock) != 0;
      }
    } else if (const Inputs target = inputs_in(call.callee) & ~kOwnBlock; target != 0) {
      Inputs cookies = 0;
      for_each_input(call, [&](Operand value) { cookies |= inputs_in(value); });
      result |= target | cookies;
      if (cookies != 0) flows_[own_].mixed |= target | (cookies & ~kOwnBlock);
      flows_[own_].is_generic |= call.callee.reg() && parameters_[call.callee.reg()] != 0;
    }
    for (RegisterId reg : call.results) add(registers_[reg], result);
  }

  // The parameter that an operand is a plain copy of.
  Inputs parameter_in(Operand value) const { return value.reg() ? parameters_[value.reg()] : 0; }

  bool points_to_pointer(RegisterId reg) const {
    const TypeId pointee = program_.registers[reg].pointee;
    return pointee && program_.types[pointee].kind == TypeKind::Pointer;
  }

  void find_handed_out(const Function& function, Flows& flows) {
    const IdRange<StatementId> statements = program_.statements_of(own_);
    const auto leave = [&](Operand value) {
      if (value.reg()) leaves_[value.reg()] = true;
      if (inputs_in(value) == kOwnBlock && value.constant())
        flows.handed_out.push_back(program_.constant_object(value));
    };
    const bool gives_record =
        function.results.size() != 1 || program_.registers[function.results.front()].pointee;
    flows.hands_out_result = !gives_record && (flows.returned & kOwnBlock) != 0;
    if (flows.hands_out_result) leave(function.results.front());
    for (StatementId id : statements) {
      const Statement& statement = program_.statements[id];
      if (statement.op == Op::Copy) parameters_[statement.result] |= parameter_in(statement.value);
      if (statement.op != Op::Store || parameter_in(statement.pointer) == 0 ||
          (inputs_in(statement.value) & kOwnBlock) == 0 || !points_to_pointer(statement.pointer.reg()))
        continue;
      flows.handed_through |= parameter_in(statement.pointer);
      leave(statement.value);
    }
    for (int pass = 0; pass < kPasses; ++pass)
      for (uint32_t index = statements.limit; index-- > statements.first;)
        if (const Statement& statement = program_.statements[StatementId(index)];
            (statement.op == Op::Copy || statement.op == Op::Shift) && leaves_[statement.result])
          leave(statement.value);
    for (StatementId id : statements)
      if (program_.statements[id].call) note_call(id, flows);
    sort_unique(flows.handed_out);
  }

  void note_call(StatementId id, Flows& flows) {
    const Call& call = program_.calls[program_.statements[id].call];
    const bool result_leaves = any_of(call.results, [&](RegisterId reg) { return leaves_[reg]; });
    if (result_leaves && call.heap) flows.handed_out.push_back(call.heap);
    const FunctionId callee = copyable_callee(program_, program_.statements[id]);
    if (!callee) return;
    Inputs through = 0;
    for_each_passed(call, program_.functions[callee], flows_[callee].handed_through,
                    [&](Operand value) { through |= parameter_in(value); });
    flows.handed_through |= through;
    if (through != 0 || (result_leaves && flows_[callee].hands_out_result)) flows.handed_on.push_back(id);
  }

  const PreparedProgram& program_;
  Table<FunctionId, Flows> flows_;
  FunctionId own_;
  Table<RegisterId, Inputs> registers_;
  Table<ObjectId, Inputs> objects_;  // What a local holds.
  Table<RegisterId, bool> leaves_;   // As an allocator's block.
  Table<RegisterId, Inputs> parameters_;
  bool grew_ = false;
  bool links_own_blocks_ = false;  // As a constructor does that allocates a header and its array.
};

}  // namespace

FunctionId copyable_callee(const PreparedProgram& program, const Statement& statement) {
  if (!statement.call) return {};
  const Call& call = program.calls[statement.call];
  const FunctionId callee = call.kind == CallKind::Plain ? program.direct_callee(call) : FunctionId();
  return callee && program.object_of(callee).unit != kEmptyString &&
                 !program.object_of(callee).has(Role::Modelled)
             ? source_of(program.functions, callee)
             : FunctionId();
}

Table<FunctionId, Flows> find_flows(const PreparedProgram& program) { return FlowFinder(program).run(); }

}  // namespace aliasfi
