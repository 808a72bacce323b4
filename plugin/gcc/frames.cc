#include "gcc/frames.h"

#include <set>

#include "gcc/symbols.h"

// clang-format off
#include <rtl.h>
#include <memmodel.h>
#include <emit-rtl.h>
#include <rtl-iter.h>
#include <calls.h>
// clang-format on

namespace aliasfi {
namespace {

// Where a target gives no size, GCC would warn about a figure that the user never asked for.
constexpr HOST_WIDE_INT kNoFrameSize = HOST_WIDE_INT_MAX / 4;

std::vector<CompiledFunction> compiled;
CompiledFunction current_code;
std::set<std::tuple<std::string, int, int>> merged_calls;
std::set<tree> with_merged_calls;  // At link time the statements are not read yet, so whole functions count.
bool user_wants_frames = false;

std::tuple<std::string, int, int> place_of(location_t location) {
  const expanded_location where = expand_location(location);
  if (!where.file || where.line <= 0) return {};
  return {mapped_path(where.file), where.line, std::max(where.column, 0)};
}

std::string assembler_name(tree decl) { return plain_symbol(IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME(decl))); }

void note_merged_calls() {
  cgraph_node* node = nullptr;
  FOR_EACH_FUNCTION(node) {
    if (in_lto_p && node->icf_merged)
      with_merged_calls.insert((node->inlined_to ? node->inlined_to : node)->decl);
    for (cgraph_edge* edge = node->icf_merged ? node->indirect_calls : nullptr; edge;
         edge = edge->next_callee)
      if (edge->call_stmt) merged_calls.insert(place_of(gimple_location(edge->call_stmt)));
  }
}

// A library call that goes through a register has no declaration, and its address is loaded just before.
std::string symbol_loaded_into(rtx reg, rtx_insn* call) {
  for (rtx_insn* insn = PREV_INSN(call); insn && !LABEL_P(insn) && !CALL_P(insn); insn = PREV_INSN(insn)) {
    rtx set = NONJUMP_INSN_P(insn) ? single_set(insn) : nullptr;
    if (!set || !rtx_equal_p(SET_DEST(set), reg)) continue;
    rtx note = find_reg_equal_equiv_note(insn);
    rtx value = avoid_constant_pool_reference(note ? XEXP(note, 0) : SET_SRC(set));
    return SYMBOL_REF_P(value) ? plain_symbol(XSTR(value, 0)) : "";
  }
  return "";
}

void note_call(rtx_insn* insn) {
  rtx call = get_call_rtx_from(insn);
  if (!call) return;
  rtx memory = XEXP(call, 0);
  rtx address = XEXP(memory, 0);
  const auto [file, line, column] = place_of(INSN_LOCATION(insn));
  CompiledCall noted{"", file, static_cast<uint32_t>(line), static_cast<uint32_t>(column)};
  if (SIBLING_CALL_P(insn)) noted.flags |= CompiledCall::kTail;
  if (find_reg_note(insn, REG_NORETURN, nullptr)) noted.flags |= CompiledCall::kNoReturn;
  if (!SYMBOL_REF_P(address)) noted.flags |= CompiledCall::kThroughRegister;
  if (SYMBOL_REF_P(address))
    noted.callee = plain_symbol(XSTR(address, 0));
  else if (MEM_EXPR(memory) && TREE_CODE(MEM_EXPR(memory)) == FUNCTION_DECL)
    noted.callee = assembler_name(MEM_EXPR(memory));
  else if (REG_P(address))
    noted.callee = symbol_loaded_into(address, insn);
  if (merged_calls.contains({file, line, column}) || with_merged_calls.contains(current_function_decl))
    noted.flags |= CompiledCall::kMerged;
  current_code.calls.push_back(std::move(noted));
}

// The innermost inlined call that the statement comes from, if any.
tree inlined_scope_of(const gimple* statement) {
  tree block = gimple_block(statement);
  while (block && TREE_CODE(block) == BLOCK && !inlined_function_outer_scope_p(block))
    block = BLOCK_SUPERCONTEXT(block);
  return block && TREE_CODE(block) == BLOCK ? block : NULL_TREE;
}

void note_growing_functions() {
  std::set<tree> scopes;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
      if (!gimple_maybe_alloca_call_p(gsi_stmt(at))) continue;
      tree scope = inlined_scope_of(gsi_stmt(at));
      if (!scopes.insert(scope).second) continue;
      tree function = scope ? block_ultimate_origin(scope) : NULL_TREE;
      current_code.growing.push_back(
          function && TREE_CODE(function) == FUNCTION_DECL ? assembler_name(function) : "");
    }
  }
}

// Later passes join calls from different lines into one instruction, and keep one of the positions.
void note_expanded_function() {
  for (rtx_insn* insn = get_insns(); insn; insn = NEXT_INSN(insn))
    if (CALL_P(insn)) note_call(insn);
  if (cfun->su && !user_wants_frames) cfun->su->static_stack_size = kNoFrameSize;
}

// GCC's figure leaves out x86-64's red zone and some of its realigning, and the argument registers that ARM's
// prologue pushes.
template <class Function>
int64_t uncounted_bytes(const Function& function) {
  if constexpr (requires { function.machine->frame.red_zone_size; })
    return function.machine->frame.red_zone_size +
           (crtl->stack_realign_needed ? crtl->stack_alignment_needed / BITS_PER_UNIT : 0);
#ifdef TARGET_THUMB
  return constant_lower_bound(poly_int64(crtl->args.pretend_args_size));
#else
  return 0;
#endif
}

void note_frame() {
  const stack_usage* usage = cfun->su;
  if (!usage || usage->static_stack_size < 0 || usage->static_stack_size >= kNoFrameSize) {
    current_code.flags |= CompiledFunction::kUnknownFrame;
    return;
  }
  current_code.frame = usage->static_stack_size + constant_lower_bound(usage->pushed_stack_size) +
                       usage->dynamic_stack_size + uncounted_bytes(*cfun);
  if (usage->has_unbounded_dynamic_stack_size || !usage->pushed_stack_size.is_constant())
    current_code.flags |= CompiledFunction::kDynamic;
}

void note_finished_function() {
  note_frame();
  for (rtx_insn* insn = get_insns(); insn; insn = NEXT_INSN(insn)) {
    if (!NONDEBUG_INSN_P(insn)) continue;
    if (GET_CODE(PATTERN(insn)) == ASM_INPUT || asm_noperands(PATTERN(insn)) >= 0)
      current_code.flags |= CompiledFunction::kHasAsm;
    rtx call = CALL_P(insn) ? get_call_rtx_from(insn) : nullptr;
    current_code.register_branches += call ? !SYMBOL_REF_P(XEXP(XEXP(call, 0), 0)) : computed_jump_p(insn);
  }
  if (cgraph_node::get(current_function_decl)->icf_merged) current_code.flags |= CompiledFunction::kFolded;
  if (TREE_PUBLIC(current_function_decl)) current_code.flags |= CompiledFunction::kPublic;
  cgraph_node::get(current_function_decl)
      ->call_for_symbol_and_aliases(
          [](cgraph_node* node, void*) {
            current_code.symbols.push_back(assembler_name(node->decl));
            return false;
          },
          nullptr, true);
  compiled.push_back(std::exchange(current_code, {}));
}

void before_pass(void* running, void* /*none*/) {
  const auto* pass = static_cast<const opt_pass*>(running);
  if (pass->type != RTL_PASS || !pass->name || !cfun) return;
  if (std::string_view(pass->name) == "expand") {
    current_code = {};
    if (cfun->calls_alloca) note_growing_functions();
  }
  if (std::string_view(pass->name) == "vregs") note_expanded_function();
  if (std::string_view(pass->name) == "final") note_finished_function();
}

}  // namespace

void watch_compilation(const char* plugin_name) {
  register_callback(
      plugin_name, PLUGIN_START_UNIT,
      [](void*, void*) { user_wants_frames = std::exchange(flag_stack_usage_info, true); }, nullptr);
  register_callback(
      plugin_name, PLUGIN_ALL_IPA_PASSES_END, [](void*, void*) { note_merged_calls(); }, nullptr);
  register_callback(plugin_name, PLUGIN_PASS_EXECUTION, before_pass, nullptr);
}

const std::vector<CompiledFunction>& compiled_functions() { return compiled; }

}  // namespace aliasfi
