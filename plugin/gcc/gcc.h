// GCC's headers, in the order that they need, and the differences between GCC's versions.
// Include this last: GCC poisons and redefines names that the standard headers use.
#pragma once

// clang-format off
#include <gcc-plugin.h>
#include <tree.h>
#include <stringpool.h>
#include <attribs.h>
#include <tree-pass.h>
#include <context.h>
#include <function.h>
#include <basic-block.h>
#include <cfganal.h>
#include <tree-ssa-alias.h>
#include <internal-fn.h>
#include <gimple-expr.h>
#include <gimple.h>
#include <gimple-iterator.h>
#include <gimple-ssa.h>
#include <gimplify.h>
#include <gimplify-me.h>
#include <tree-phinodes.h>
#include <ssa-iterators.h>
#include <tree-vrp.h>
#include <tree-ssanames.h>
#include <tree-into-ssa.h>
#include <tree-dfa.h>
#include <tree-cfg.h>
#include <tree-cfgcleanup.h>
#include <tree-eh.h>
#include <tree-iterator.h>
#include <cgraph.h>
#include <alloc-pool.h>
#include <symbol-summary.h>
#include <symtab-thunks.h>
#include <attr-fnspec.h>
#include <fold-const.h>
#include <diagnostic-core.h>
#include <langhooks.h>
#include <output.h>
#include <timevar.h>
#include <toplev.h>
#include <opts.h>
#include <calls.h>
#include <bversion.h>
#include <file-prefix-map.h>
// clang-format on

// One of GCC's macros has the name of our hash function.
#undef mix

#if BUILDING_GCC_MAJOR < 11
#error aliasfi needs GCC 11 or later
#endif

namespace aliasfi {

#ifdef GNU_USER_TARGET_OS_CPP_BUILTINS
constexpr bool kTargetHasSystem = true;
#else
constexpr bool kTargetHasSystem = false;
#endif

// Whether the array that `ref` indexes may run past its declared end.
inline bool is_trailing_array(tree ref) {
#if BUILDING_GCC_MAJOR >= 13
  return array_ref_flexible_size_p(ref);
#else
  return array_at_struct_end_p(ref);
#endif
}

// The expression of an [[assume]] becomes a function that never runs, and gets no code.
inline bool is_assumption([[maybe_unused]] tree decl) {
#if BUILDING_GCC_MAJOR >= 13
  return TREE_CODE(decl) == FUNCTION_DECL && DECL_STRUCT_FUNCTION(decl) &&
         DECL_STRUCT_FUNCTION(decl)->assume_function;
#else
  return false;
#endif
}

// The texts of the asm statements outside functions.
inline std::vector<std::string_view> top_level_asm() {
  std::vector<std::string_view> texts;
  for (auto* node = symtab->first_asm_symbol(); node; node = static_cast<asm_node*>(node->next)) {
    tree text = node->asm_str;
    // From GCC 15 on, such a statement may have operands.
    if (TREE_CODE(text) == ASM_EXPR) text = ASM_STRING(text);
    texts.emplace_back(TREE_STRING_POINTER(text));
  }
  return texts;
}

// The declarations whose addresses are operands of those statements.
inline std::vector<tree> top_level_asm_operands() {
  std::vector<tree> decls;
  for (auto* node = symtab->first_asm_symbol(); node; node = static_cast<asm_node*>(node->next)) {
    if (TREE_CODE(node->asm_str) != ASM_EXPR) continue;
    for (tree list : {ASM_INPUTS(node->asm_str), ASM_OUTPUTS(node->asm_str)})
      for (; list; list = TREE_CHAIN(list))
        walk_tree_without_duplicates(
            &TREE_VALUE(list),
            [](tree* part, int*, void* found) -> tree {
              if (VAR_OR_FUNCTION_DECL_P(*part)) static_cast<std::vector<tree>*>(found)->push_back(*part);
              return nullptr;
            },
            &decls);
  }
  return decls;
}

// A file's name as -ffile-prefix-map, -fdebug-prefix-map or -fmacro-prefix-map has it.
inline std::string mapped_path(const char* path) {
  const char* mapped = remap_debug_filename(path);
  return mapped != path ? mapped : remap_macro_filename(path);
}

inline gimple* last_statement(basic_block block) {
  const gimple_stmt_iterator last = gsi_last_nondebug_bb(block);
  return gsi_end_p(last) ? nullptr : gsi_stmt(last);
}

// Makes a function current for as long as it lives.
class FunctionScope {
 public:
  explicit FunctionScope(tree decl) { push_cfun(DECL_STRUCT_FUNCTION(decl)); }
  ~FunctionScope() { pop_cfun(); }
  FunctionScope(const FunctionScope&) = delete;
  FunctionScope& operator=(const FunctionScope&) = delete;
};

}  // namespace aliasfi
