#include "rewrite/typing/prototypes.h"

#include "base/support/algorithm.h"
#include "program/ir/scalars.h"

namespace aliasfi {
namespace {

// None if the type leads to no function.
std::optional<int64_t> merged_identity(const Program& program, TypeId id, int depth = 0) {
  id = without_arrays(program, id);
  if (!id || program.types[id].kind != TypeKind::Pointer || depth > kDeepestNesting) return std::nullopt;
  if (program.types[id].lacks_prototype || is_function_pointer(program, id)) return Type::pointer_to(0);
  const std::optional<int64_t> pointee = merged_identity(program, program.types[id].element, depth + 1);
  return pointee ? std::optional(Type::pointer_to(*pointee)) : std::nullopt;
}

}  // namespace

void merge_function_pointers(PreparedProgram& program) {
  if (!any_of(program.types, [](const Type& type) { return type.lacks_prototype; })) return;
  for (TypeId id : program.types.ids())
    if (const std::optional<int64_t> merged = merged_identity(program, id))
      program.types[id].identity = *merged;
}

}  // namespace aliasfi
