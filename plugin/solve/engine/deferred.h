// Deferred evaluation (Burke, Carini, Choi and Hind, section 4), which keeps statements out of the iteration.
//
//   type 1   p = &q        Its relation is constant, and is added once.
//   type 2   p = *...*q    A deferred relation from p to q. It is followed when the iteration needs p's
//                          targets, and otherwise expanded once, after the iteration has converged.
//   type 3   *p = ...      It is evaluated again whenever p gains a target.
//
// GIMPLE has at most one dereference in a statement, so the deferred value is 0 or 1. With 0 the relation is
// an edge of the inclusion graph. With 1 it becomes an edge for each target of q as that turns up.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

enum class Evaluation {
  Deferred,
  Iterated,  // As in the paper's figure 6: every statement is evaluated again when its input grows.
};

// 1, 2 or 3, or 0 for a statement that assigns no pointer.
int statement_type(const Statement& statement);

// The registers whose targets the iteration needs: those that lead to a store, a call, a result or an escape.
Table<RegisterId, bool> required_registers(const PreparedProgram& program);

}  // namespace aliasfi
