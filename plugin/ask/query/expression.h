// Evaluates what a user types, such as dev->ops, at a line of the source.
#pragma once

#include "solve/engine/solution.h"

namespace aliasfi {

// The statement before which a line begins, in one of the functions that have code on it.
struct SourcePoint {
  FunctionId function;
  StatementId statement;
  Position position;
};

// `where` is file:line, or file:line:column; the file may leave out leading folders. Throws Error.
std::vector<SourcePoint> find_line(const PreparedProgram& program, const Placement& placement,
                                   const std::string& where);
inline std::vector<SourcePoint> find_line(const Solution& solution, const std::string& where) {
  return find_line(solution.program, solution.workspace.placement, where);
}
std::vector<StatementId> find_calls(const PreparedProgram& program, const Placement& placement,
                                    const std::string& where);

// Bytes in memory.
struct Place {
  Set pointers;
  Span span;
  TypeId type;
  std::string in_register;  // The name of a local that has no bytes, as GCC keeps it in a register.
  AccessType field;         // If it is a scalar member of a struct that lies in no union.
  bool is_in_union = false;
};

struct Evaluated {
  Set targets;
  // Where the value comes from, for `why`.
  std::vector<Operand> registers;
  std::vector<Place> places;
  std::string in_register;       // The name of its only target, if that is a local without an address.
  std::vector<Evaluated> bases;  // The pointers to those places.
};

Evaluated evaluate_pointer(Solution& solution, const std::vector<SourcePoint>& points,
                           const std::string& expression);

// A variable in memory or a part of one, named as in a set: config.mode, main::buffer, heap@t.c:12.
// TYPE.FIELD gives that field of every variable of the type.
Place find_variable(Solution& solution, const std::string& expression, bool may_be_function = false);

}  // namespace aliasfi
