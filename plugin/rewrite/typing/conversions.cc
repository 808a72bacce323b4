#include "rewrite/typing/conversions.h"

#include "base/support/algorithm.h"

namespace aliasfi {

void note_overlaid_functions(PreparedProgram& program, const TypeRules& rules) {
  HashMap<uint64_t, std::vector<StringId>> c_types;  // By the identity of the pointer.
  for (const Type& type : program.types)
    if (type.c_type != kEmptyString && !contains(c_types[type.identity], type.c_type))
      c_types[type.identity].push_back(type.c_type);
  const auto functions_in = [&](LeafId leaf) {
    const auto found = c_types.find(rules[leaf].scalar);
    return found == c_types.end() ? std::span<const StringId>() : std::span(found->second);
  };
  for (const auto& [a, b] : rules.overlaid_leaves()) {
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      for (StringId own : functions_in(from)) {
        if (rules[to].scalar == Type::kVoidPointer) {
          program.cast_from.push_back(own);
          program.cast_to.push_back(own);
        }
        for (StringId other : functions_in(to)) program.overlaid_functions.insert(pair_key(own, other));
      }
    }
  }
  // Where a pointer has no prototype, all function pointers may have been given one identity.
  if (c_types.contains(Type::pointer_to(0))) program.shows_conversions = false;
}

}  // namespace aliasfi
