// How the values of a call meet the registers of its callee. Every solver and `why` share it.
#pragma once

#include "program/ir/program.h"

namespace aliasfi {

// Parts pair up where both sides have the same number. Otherwise a cast is involved and any may meet any.
template <class From, class Flow>
void pair_parts(const std::vector<From>& from, const std::vector<RegisterId>& to, Flow&& flow) {
  for (size_t i = 0; i < to.size(); ++i)
    for (size_t j = 0; j < from.size(); ++j)
      if (i == j || from.size() != to.size()) flow(Operand(from[j]), to[i]);
}

// Calls `flow(value, parameter)`.
template <class Flow>
void bind_arguments(const Call& call, const Function& callee, Flow&& flow) {
  for (size_t i = 0; i < call.arguments.size(); ++i) {
    if (i < callee.parameters.size())
      pair_parts(call.arguments[i].parts, callee.parameters[i], flow);
    else if (callee.variadic)
      for (Operand part : call.arguments[i].parts) flow(part, callee.variadic);
  }
  if (callee.static_chain) flow(call.static_chain, callee.static_chain);
  if (callee.return_slot) flow(call.return_slot, callee.return_slot);
  // A direct call has these as statements of its own.
  if (call.callee.constant()) return;
  for (uint32_t index : callee.returned_parameters)
    if (index < call.arguments.size() && (call.passed_through >> index & 1) == 0)
      pair_parts(call.arguments[index].parts, call.results, flow);
}

inline bool renames_block(const Call& call, const Function& callee) {
  return call.heap && !callee.fresh.empty();
}

template <class Visit>
void for_each_input(const Call& call, Visit&& visit) {
  for (const Argument& passed : call.arguments)
    for (Operand part : passed.parts) visit(part);
  visit(call.static_chain);
  visit(call.return_slot);
}

template <class Visit>
void for_each_parameter(const Function& function, Visit&& visit) {
  for (const auto& parts : function.parameters)
    for (RegisterId part : parts) visit(part);
  for (RegisterId hidden : {function.variadic, function.static_chain, function.return_slot})
    if (hidden) visit(hidden);
}

}  // namespace aliasfi
