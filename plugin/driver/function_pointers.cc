#include "driver/function_pointers.h"

#include "program/ir/fields.h"
#include "solve/papers/weihl.h"

namespace aliasfi {

void keep_function_pointers_only(PreparedProgram& program) {
  Table<ObjectId, bool> matters;
  {
    Workspace workspace(program);
    Weihl weihl(workspace);
    weihl.solve();
    for (ObjectId id : program.objects.ids()) {
      const Set below = weihl.held_by(id);
      // A wrapper's block stands for its callers' blocks too, and those may hold more.
      const ObjectKind kind = program.objects[id].kind;
      matters.push_back((kind != ObjectKind::Global && kind != ObjectKind::Local) ||
                        weihl.has_external(below) || !workspace.memory.functions_in(below).empty());
    }
  }
  auto drop = [&]<class T>(T& leaf) {
    if constexpr (std::is_same_v<T, Operand>)
      if (leaf.constant() && !matters[program.constant_object(leaf)]) leaf = {};
  };
  for_each_leaf(program.statements, drop);
  for_each_leaf(program.calls, drop);
}

}  // namespace aliasfi
