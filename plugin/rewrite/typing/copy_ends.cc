#include "rewrite/typing/copy_ends.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"

namespace aliasfi {
namespace {

template <class Value>
void push_paired(const std::vector<std::pair<RegisterId, Value>>& sorted, RegisterId key,
                 std::vector<Value>& out) {
  auto pair = std::ranges::lower_bound(sorted, key, {}, &std::pair<RegisterId, Value>::first);
  for (; pair != sorted.end() && pair->first == key; ++pair) out.push_back(pair->second);
}

}  // namespace

CopyEnds::CopyEnds(const PreparedProgram& program) : program_(program) {
  const auto flow = [&](Operand from, RegisterId to) {
    if (from && !program.registers[to].narrow) flows_.emplace_back(to, from);
  };
  for (const Statement& statement : program.statements)
    if (statement.op == Op::Copy || statement.op == Op::Shift) flow(statement.value, statement.result);
  for (const Call& call : program.calls)
    if (const FunctionId callee = program.direct_callee(call))
      bind_arguments(call, program.functions[callee], flow);
  std::ranges::sort(flows_);
}

HashSet<ObjectId> CopyEnds::reaching(const std::function<bool(const Statement&)>& is_wanted) const {
  std::vector<Operand> pending;
  for (const Statement& statement : program_.statements)
    if (statement.pointer && is_wanted(statement)) pending.push_back(statement.pointer);
  HashSet<ObjectId> objects;
  // A copy to or from a member's characters is none of the record.
  Table<RegisterId, bool> seen(program_.registers.size());
  for (const Statement& statement : program_.statements)
    if (statement.op == Op::Shift && statement.has(Statement::kToCharacters)) seen[statement.result] = true;
  while (!pending.empty()) {
    const Operand pointer = take_last(pending);
    if (pointer.constant() && !program_.constants[pointer.constant()].array.of_characters)
      objects.insert(program_.constant_object(pointer));
    if (!pointer.reg() || seen[pointer.reg()]) continue;
    seen[pointer.reg()] = true;
    push_paired(flows_, pointer.reg(), pending);
  }
  return objects;
}

Table<RegisterId, bool> CopyEnds::moved_by_bytes() const {
  std::vector<std::pair<RegisterId, RegisterId>> onward;
  for (const auto& [to, from] : flows_)
    if (from.reg()) onward.emplace_back(from.reg(), to);
  std::ranges::sort(onward);
  std::vector<RegisterId> pending;
  for (const Statement& statement : program_.statements) {
    if (statement.op != Op::Shift || statement.has(Statement::kMember) || !statement.value.reg()) continue;
    const Offsets& by = program_.spans[statement.span].at;
    const TypeId pointee = program_.registers[statement.value.reg()].pointee;
    const int64_t element = pointee ? program_.types[pointee].size : 0;
    if (element == 0 ? by.stride != program_.pointer_size
                     : by.stride % element != 0 || by.first % element != 0)
      pending.push_back(statement.result);
  }
  Table<RegisterId, bool> moved(program_.registers.size());
  while (!pending.empty()) {
    const RegisterId reg = take_last(pending);
    const TypeId pointee = program_.registers[reg].pointee;
    if (moved[reg] || (pointee && program_.types[pointee].is_aggregate())) continue;
    moved[reg] = true;
    push_paired(onward, reg, pending);
  }
  return moved;
}

}  // namespace aliasfi
