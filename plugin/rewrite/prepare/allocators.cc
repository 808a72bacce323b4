#include "rewrite/prepare/allocators.h"

#include "base/support/algorithm.h"
#include "program/ir/contexts.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

bool returns_pointer(const Program& program, FunctionId id) {
  return program.functions[id].results.size() == 1 &&
         program.text(program.object_of(id).signature.classes).starts_with('p');
}

// The typed model turns some conversions into shifts by nothing.
bool is_filter(const Statement& shift) {
  return (shift.flags & (Statement::kAfterLoad | Statement::kAfterStore | Statement::kReuses)) != 0;
}

}  // namespace

ObjectId new_block_of(const Program& program, const Statement& statement) {
  const ObjectId block = statement.op == Op::Copy ? program.constant_object(statement.value) : ObjectId();
  return block && program.objects[block].kind == ObjectKind::Heap ? block : ObjectId();
}

Allocators::Allocators(const PreparedProgram& program)
    : program_(program),
      signatures_(program, false),
      definitions_(program.registers.size()),
      copied_to_(program.registers.size()),
      results_(program.functions.size()) {
  for (StatementId id : program.statements.ids()) {
    const Statement& statement = program.statements[id];
    if (statement.result) definitions_[statement.result].push_back(id);
    if ((statement.op == Op::Copy || is_filter(statement)) && statement.value.reg())
      copied_to_[statement.value.reg()].push_back(statement.result);
    if (statement.call)
      for (RegisterId result : program.calls[statement.call].results) definitions_[result].push_back(id);
  }
  const Table<ObjectId, bool> taken = addresses_taken(program);
  std::vector<FunctionId> suppliers;
  for (FunctionId id : program.source_functions()) {
    if (!returns_pointer(program, id)) continue;
    suppliers.push_back(id);
    if (taken[program.functions[id].object]) called_by_pointer_.push_back(id);
  }
  for (bool grew = true; std::exchange(grew, false);) {
    for (FunctionId id : suppliers) {
      const Supply supply = supply_of(program.functions[id].results.front());
      grew |= std::exchange(results_[id], supply) != supply;
    }
  }
}

std::vector<StatementId> Allocators::sources_of(RegisterId reg, bool* has_parameter) const {
  std::vector<StatementId> sources;
  HashSet<RegisterId> seen;
  for (std::vector<RegisterId> pending = {reg}; !pending.empty();) {
    const RegisterId next = take_last(pending);
    if (!next || !seen.insert(next).second) continue;
    if (has_parameter && definitions_[next].empty()) *has_parameter = true;
    for (StatementId id : definitions_[next]) {
      const Statement& statement = program_.statements[id];
      if (statement.op == Op::Load || statement.call || new_block_of(program_, statement))
        sources.push_back(id);
      else
        pending.push_back(statement.value.reg());
    }
  }
  return sources;
}

Allocators::Supply Allocators::supply_of(StatementId source) const {
  const Statement& statement = program_.statements[source];
  if (!statement.call) return {.is_new = statement.op != Op::Load, .is_kept = statement.op == Op::Load};
  Supply all;
  for (FunctionId callee : callees_of(program_.calls[statement.call]))
    all = {all.is_new || results_[callee].is_new, all.is_kept || results_[callee].is_kept};
  return all;
}

Allocators::Supply Allocators::supply_of(RegisterId reg) const {
  Supply all;
  for (StatementId source : sources_of(reg)) {
    const Supply one = supply_of(source);
    all = {all.is_new || one.is_new, all.is_kept || one.is_kept};
  }
  return all;
}

std::vector<RegisterId> Allocators::copies_of(RegisterId reg) const {
  std::vector<RegisterId> all = {reg};
  HashSet<RegisterId> seen = {reg};
  for (size_t i = 0; i < all.size(); ++i)
    for (RegisterId copy : copied_to_[all[i]])
      if (seen.insert(copy).second) all.push_back(copy);
  return all;
}

std::vector<TypeId> Allocators::types_of(RegisterId untyped) const {
  std::vector<TypeId> types;
  HashSet<RegisterId> seen;
  for (std::vector<RegisterId> pending = {untyped}; !pending.empty();) {
    const RegisterId reg = take_last(pending);
    if (!seen.insert(reg).second) continue;
    const TypeId type = program_.registers[reg].pointee;
    if (!type)
      pending.insert(pending.end(), copied_to_[reg].begin(), copied_to_[reg].end());
    else if (!contains(types, type))
      types.push_back(type);
  }
  return types;
}

TypeId Allocators::record_asked_of(const Call& call) const {
  if (call.results.size() != 1 || program_.registers[call.results.front()].pointee) return {};
  for (const Argument& passed : call.arguments)
    if (passed.has(Argument::kExactNumber) && passed.number > 0)
      for (TypeId type : types_of(call.results.front()))
        if (program_.types[type].is_aggregate() && program_.types[type].size == passed.number) return type;
  return {};
}

const std::vector<FunctionId>& Allocators::callees_of(const Call& call) const {
  const FunctionId direct = source_of(program_.functions, program_.direct_callee(call));
  const Signature& passed = call.signature;
  const auto [entry, is_new] = callees_.try_emplace(
      call.callee.reg() ? mix(pair_key(passed.classes, passed.c_type), pair_key(passed.kinds, passed.method))
                        : direct.index);
  if (is_new && direct) entry->second = {direct};
  if (is_new && call.callee.reg())
    std::ranges::copy_if(called_by_pointer_, std::back_inserter(entry->second), [&](FunctionId id) {
      return signatures_.can_call_escaped({.signature = passed}, program_.object_of(id));
    });
  return entry->second;
}

}  // namespace aliasfi
