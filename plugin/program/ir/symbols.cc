#include "program/ir/symbols.h"

#include <array>

#include "base/support/algorithm.h"
#include "program/ir/binding.h"

namespace aliasfi {

bool has_unknown_functions(const Program& program) {
  return any_of(program.objects,
                [](const Object& object) { return object.is_unknown_code() && !object.alias_of; });
}

bool is_placement_operator(std::string_view symbol) {
  return contains(std::array{"_ZnwmPv", "_ZnamPv", "_ZnwjPv", "_ZnajPv", "_ZdlPvS_", "_ZdaPvS_"}, symbol);
}

Table<ObjectId, bool> addresses_taken(const Program& program) {
  Table<ObjectId, bool> taken(program.objects.size());
  const auto note = [&](Operand value) {
    if (const ObjectId object = program.constant_object(value)) taken[object] = true;
  };
  for (const Statement& statement : program.statements) note(statement.value);
  for (const Call& call : program.calls) for_each_input(call, note);
  return taken;
}

}  // namespace aliasfi
