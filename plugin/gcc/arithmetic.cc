#include <array>

#include "base/support/algorithm.h"
#include "gcc/arithmetic.h"
#include "gcc/identity.h"

namespace aliasfi {
namespace {

constexpr int kDeepest = 8;

gassign* assignment_of(tree value) {
  return TREE_CODE(value) == SSA_NAME ? dyn_cast<gassign*>(SSA_NAME_DEF_STMT(value)) : nullptr;
}

bool is_small(tree number) {
  return TREE_CODE(number) == INTEGER_CST && wi::fits_shwi_p(wi::to_wide(number)) &&
         absu_hwi(int_cst_value(number)) < 1U << 24;
}

Offsets scaled(const Offsets& offsets, int64_t factor) {
  constexpr int64_t kLargest = int64_t{1} << 32;
  if (offsets.stride > kLargest || absu_hwi(offsets.first) > kLargest) return Offsets::multiples(factor);
  return Offsets::multiples(offsets.stride * factor, offsets.first * factor);
}

Offsets linear(tree value, int depth) {
  // A wide constant wraps around, so it is read as signed. A narrow one might be either.
  if (TREE_CODE(value) == INTEGER_CST)
    return is_small(value) && TYPE_PRECISION(TREE_TYPE(value)) >= std::min<unsigned>(32, POINTER_SIZE)
               ? Offsets::exactly(int_cst_value(value))
               : Offsets::anywhere();
  gassign* definition = depth < kDeepest ? assignment_of(value) : nullptr;
  if (!definition || !INTEGRAL_TYPE_P(TREE_TYPE(value))) return Offsets::anywhere();
  tree left = gimple_assign_rhs1(definition);
  tree right = gimple_num_ops(definition) > 2 ? gimple_assign_rhs2(definition) : nullptr;
  switch (gimple_assign_rhs_code(definition)) {
    case SSA_NAME:
    case INTEGER_CST:
      return linear(left, depth + 1);
    CASE_CONVERT:
      return INTEGRAL_TYPE_P(TREE_TYPE(left)) &&
                     TYPE_PRECISION(TREE_TYPE(left)) <= TYPE_PRECISION(TREE_TYPE(value)) &&
                     TYPE_PRECISION(TREE_TYPE(left)) >= 32
                 ? linear(left, depth + 1)
                 : Offsets::anywhere();
    case NEGATE_EXPR:
      return scaled(linear(left, depth + 1), -1);
    case MULT_EXPR:
      return is_small(right) ? scaled(linear(left, depth + 1), int_cst_value(right)) : Offsets::anywhere();
    case LSHIFT_EXPR:
      return tree_fits_uhwi_p(right) && tree_to_uhwi(right) < 24
                 ? scaled(linear(left, depth + 1), 1 << tree_to_uhwi(right))
                 : Offsets::anywhere();
    case PLUS_EXPR:
      return linear(left, depth + 1) + linear(right, depth + 1);
    case MINUS_EXPR:
      return linear(left, depth + 1) + scaled(linear(right, depth + 1), -1);
    default:
      return Offsets::anywhere();
  }
}

// Whether `found` holds for one of the nearby assignments that an integer is computed from.
template <class Found>
bool computed_with(tree value, Found found, int depth = 0) {
  gassign* definition = depth < kDeepest ? assignment_of(value) : nullptr;
  if (!definition || gimple_vuse(definition)) return false;
  if (found(definition)) return true;
  if (gimple_assign_rhs_code(definition) == POINTER_DIFF_EXPR) return false;
  for (unsigned i = 1; i < gimple_num_ops(definition); ++i)
    if (computed_with(gimple_op(definition, i), found, depth + 1)) return true;
  return false;
}

bool converts_pointer(gassign* statement) {
  return gimple_assign_cast_p(statement) && POINTER_TYPE_P(TREE_TYPE(gimple_assign_rhs1(statement)));
}

tree without_copies(tree value) {
  for (int steps = 0; steps < kDeepest; ++steps) {
    gassign* definition = assignment_of(value);
    if (!definition || !(gimple_assign_single_p(definition) || gimple_assign_cast_p(definition))) break;
    value = gimple_assign_rhs1(definition);
  }
  return value;
}

// The pointer or the place in memory that `value` is a fixed distance from.
bool reaches(tree value, tree result, int& steps_left) {
  if (value == result) return true;
  if (TREE_CODE(value) != SSA_NAME || --steps_left < 0) return false;
  gimple* definition = SSA_NAME_DEF_STMT(value);
  if (auto* phi = dyn_cast<gphi*>(definition)) {
    for (unsigned i = 0; i < gimple_phi_num_args(phi); ++i)
      if (gimple_phi_arg_def(phi, i) == result) return true;
    for (unsigned i = 0; i < gimple_phi_num_args(phi); ++i)
      if (reaches(gimple_phi_arg_def(phi, i), result, steps_left)) return true;
    return false;
  }
  if (!is_gimple_assign(definition)) return false;
  if (!gimple_assign_load_p(definition)) return reaches(gimple_assign_rhs1(definition), result, steps_left);
  imm_use_iterator uses;
  use_operand_p use = nullptr;
  FOR_EACH_IMM_USE_FAST(use, uses, result)
  if (gimple_store_p(USE_STMT(use)) &&
      operand_equal_p(gimple_get_lhs(USE_STMT(use)), gimple_assign_rhs1(definition), 0))
    return true;
  return false;
}

}  // namespace

Offsets offsets_of(tree offset) {
  if (TREE_CODE(offset) == INTEGER_CST && TYPE_PRECISION(TREE_TYPE(offset)) <= HOST_BITS_PER_WIDE_INT)
    return Offsets::exactly(int_cst_value(offset));
  return linear(offset, 0);
}

std::optional<int64_t> possible_bits(tree integer, int depth) {
  if (tree_fits_shwi_p(integer)) return tree_to_shwi(integer);
  if (TREE_CODE(integer) != SSA_NAME || depth > kDeepest / 2) return std::nullopt;
  std::vector<tree> choices;
  if (auto* phi = dyn_cast<gphi*>(SSA_NAME_DEF_STMT(integer)))
    for (unsigned i = 0; i < gimple_phi_num_args(phi); ++i) choices.push_back(gimple_phi_arg_def(phi, i));
  if (gassign* step = assignment_of(integer);
      step && contains(std::array{SSA_NAME, INTEGER_CST, BIT_IOR_EXPR}, gimple_assign_rhs_code(step)))
    for (unsigned i = 1; i < gimple_num_ops(step); ++i) choices.push_back(gimple_op(step, i));
  if (choices.empty() || choices.size() > kDeepest) return std::nullopt;
  int64_t bits = 0;
  for (tree choice : choices) {
    const std::optional<int64_t> more = possible_bits(choice, depth + 1);
    if (!more) return std::nullopt;
    bits |= *more;
  }
  return bits;
}

bool comes_from_pointer(tree integer) { return computed_with(integer, converts_pointer); }

bool is_string_length(tree integer) {
  constexpr int kMostExtraBytes = 3;
  uint64_t extra = 0;
  bool has_length = false;
  std::vector<tree> pending = {integer};
  for (int steps = 0; !pending.empty(); ++steps) {
    tree part = without_copies(take_last(pending));
    gassign* sum = assignment_of(part);
    if (tree_fits_uhwi_p(part) && tree_to_uhwi(part) <= kMostExtraBytes)
      extra += tree_to_uhwi(part);
    else if (TREE_CODE(part) == SSA_NAME && gimple_call_builtin_p(SSA_NAME_DEF_STMT(part), BUILT_IN_STRLEN))
      has_length = true;
    else if (sum && gimple_assign_rhs_code(sum) == PLUS_EXPR && steps < kDeepest)
      pending.insert(pending.end(), {gimple_assign_rhs1(sum), gimple_assign_rhs2(sum)});
    else
      return false;
  }
  return has_length && extra <= kMostExtraBytes;
}

bool is_widened(tree integer) {
  for (int steps = 0; steps < kDeepest && !is_narrow(TREE_TYPE(integer)); ++steps)
    if (gassign* step = assignment_of(integer);
        step && (gimple_assign_cast_p(step) || gimple_assign_ssa_name_copy_p(step)))
      integer = gimple_assign_rhs1(step);
  return is_narrow(TREE_TYPE(integer));
}

bool offset_may_rebase(gassign* sum) {
  tree base = without_copies(gimple_assign_rhs1(sum));
  if (TREE_CODE(base) == INTEGER_CST) return true;
  return computed_with(gimple_assign_rhs2(sum), [&](gassign* step) {
    if (gimple_assign_rhs_code(step) == POINTER_DIFF_EXPR)
      return operand_equal_p(without_copies(gimple_assign_rhs2(step)), base, 0);
    return converts_pointer(step) && !operand_equal_p(without_copies(gimple_assign_rhs1(step)), base, 0);
  });
}

tree minuend_in(tree offset) {
  tree minuend = null_pointer_node;
  computed_with(offset, [&](gassign* step) {
    if (gimple_assign_rhs_code(step) == POINTER_DIFF_EXPR) minuend = gimple_assign_rhs1(step);
    return minuend != null_pointer_node;
  });
  return minuend;
}

bool steps_repeatedly(gassign* sum) {
  int steps_left = 4 * kDeepest;
  return reaches(gimple_assign_rhs1(sum), gimple_assign_lhs(sum), steps_left);
}

bool may_be_fixed_address(tree number) {
  constexpr int64_t kFirstPointer = 0x100;
  constexpr int64_t kFirstInteger = 0x10000;
  tree type = TREE_TYPE(number);
  if (TREE_CODE(number) != INTEGER_CST || TYPE_PRECISION(type) > HOST_BITS_PER_WIDE_INT) return false;
  // Small negative numbers are markers and error codes.
  const int64_t value = int_cst_value(number);
  if (POINTER_TYPE_P(type)) return value >= kFirstPointer || value < -0x1000;
  const bool could_hold_address =
      TYPE_PRECISION(type) >= 32 && (TYPE_UNSIGNED(type) || TYPE_PRECISION(type) >= POINTER_SIZE);
  // The largest value of a type, and a mask, end in ones. An address of a word does not.
  return could_hold_address && value % 4 == 0 && (value >= kFirstInteger || value < -kFirstInteger);
}

bool may_move_label(gassign* sum) {
  tree base = without_copies(gimple_assign_rhs1(sum));
  tree result = gimple_assign_lhs(sum);
  return VOID_TYPE_P(TREE_TYPE(TREE_TYPE(result))) || is_goto_variable(result) ||
         (TREE_CODE(base) == ADDR_EXPR && TREE_CODE(TREE_OPERAND(base, 0)) == LABEL_DECL);
}

bool is_goto_variable(tree value) {
  tree name = TREE_CODE(value) == SSA_NAME ? SSA_NAME_IDENTIFIER(value) : nullptr;
  return name && identifier_text(name).starts_with("gotovar.");
}

}  // namespace aliasfi
