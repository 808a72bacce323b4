// Andersen's calls: to functions with a body, to unknown code and from it, and to allocation wrappers.
#include "program/ir/binding.h"
#include "solve/engine/andersen.h"

namespace aliasfi {

void Andersen::call(CallId id, Set callees) {
  // Every escaped function is entered from outside already, so `external` needs no further binding.
  if (has_unknown_code(callees)) call_unknown(id);
  sets_.for_each<AddressId>(memory_.functions_in(callees), [&](AddressId address) {
    const Object& function = program.objects[memory_[address].object];
    if (!workspace.signatures.can_call(program.calls[id], function)) return;
    if (function.body)
      bind(id, function.body);
    else
      call_unknown(id);
  });
}

// The arguments flow into the parameters, and the results back.
void Andersen::bind(CallId id, FunctionId callee_id) {
  if (!bound_.insert(pair_key(id, callee_id)).second) return;
  const Call& call = program.calls[id];
  const Function& callee = program.functions[callee_id];
  const auto copy = [&](Operand from, RegisterId to) { flow(from, to); };
  reach(callee_id);
  bind_arguments(call, callee, copy);
  if (renames_block(call, callee))
    watch(callee.results.front(), {Duty::Rename, id.index, callee_id});
  else
    pair_parts(callee.results, call.results, copy);
  if (versions_) versions_->bound(id, callee_id);
}

void Andersen::call_unknown(CallId id) {
  if (calls_unknown_[id]) return;
  calls_unknown_[id] = true;
  if (versions_) versions_->bound_to_unknown_code(id);
  for_each_input(program.calls[id], [&](Operand input) {
    if (!input.reg() || !program.registers[input.reg()].narrow) flow(input, escaping_);
  });
  for (RegisterId result : program.calls[id].results) flow(kExternalConstant, result);
}

void Andersen::enter_from_outside(FunctionId id) {
  const Function& function = program.functions[id];
  reach(id);
  for_each_parameter(function, [&](RegisterId parameter) { flow(kExternalConstant, parameter); });
  for (RegisterId result : function.results)
    if (!program.registers[result].narrow) flow(result, escaping_);
}

// The wrapper's block becomes this call's, along with what the wrapper stored in it.
void Andersen::rename_blocks(CallId id, FunctionId callee, Set returned) {
  const Call& call = program.calls[id];
  std::vector<uint32_t> fresh;
  std::vector<uint32_t> renamed;
  for (ObjectId block : program.functions[callee].fresh) {
    const size_t before = fresh.size();
    for (AddressId address : std::vector(memory_.addresses_of(block))) {
      if (!sets_.contains(returned, address.index)) continue;
      fresh.push_back(address.index);
      renamed.push_back(
          memory_.address({.object = call.heap, .at = memory_[address].at, .reuse = memory_[address].reuse})
              .index);
    }
    if (fresh.size() == before || !inherits_.insert(pair_key(call.heap, block)).second) continue;
    heirs_[block].push_back(call.heap);
    memory_.note_heir(call.heap, block);
    if (memory_.is_pooled(block)) memory_.pool(call.heap);
    for (CellId cell : std::vector(memory_.cells_of(block)))
      if (cells_.grown(cell).written) inherit(call.heap, cell);
  }
  const Set result = sets_.unite(sets_.subtract(returned, sets_.of(fresh)), sets_.of(renamed));
  for (RegisterId reg : call.results) graph_.add_facts(node_of(reg), result);
}

}  // namespace aliasfi
