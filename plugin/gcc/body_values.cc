// Registers: which ones can matter, and what addresses each may carry.
#include "gcc/body.h"

#include "gcc/arithmetic.h"

namespace aliasfi {
namespace {

bool is_users_pointer(tree variable) { return is_users(variable) && POINTER_TYPE_P(TREE_TYPE(variable)); }

// Such a temporary has its operand's type, but may well point behind the record: (struct body *) (head + 1).
// One that has become a `void **` was cast on purpose.
bool is_pointer_sum(tree name) {
  gimple* sum = SSA_NAME_DEF_STMT(name);
  if (!is_gimple_assign(sum) || gimple_assign_rhs_code(sum) != POINTER_PLUS_EXPR) return false;
  tree pointee = TREE_TYPE(TREE_TYPE(name));
  return !POINTER_TYPE_P(pointee) || !VOID_TYPE_P(TREE_TYPE(pointee));
}

// The front end makes an integer of each pointer that an atomic operation gives.
bool is_atomic_result(tree value) {
  tree callee = TREE_CODE(value) == SSA_NAME && is_gimple_call(SSA_NAME_DEF_STMT(value))
                    ? gimple_call_fndecl(SSA_NAME_DEF_STMT(value))
                    : nullptr;
  return callee && width_suffix(identifier_text(DECL_NAME(callee))) != 0 &&
         POINTER_TYPE_P(declared_pointee(gimple_call_arg(SSA_NAME_DEF_STMT(value), 0)));
}

// GCC folds container_of into the arithmetic before it, and drops its casts.
bool may_subtract(tree offset, int depth = 0) {
  constexpr int kDeepest = 6;
  if (TREE_CODE(offset) == INTEGER_CST) return tree_int_cst_sign_bit(offset) != 0;
  auto* definition = TREE_CODE(offset) == SSA_NAME ? dyn_cast<gassign*>(SSA_NAME_DEF_STMT(offset)) : nullptr;
  if (!definition || gimple_assign_load_p(definition)) return false;
  if (depth > kDeepest ||
      contains(std::array{NEGATE_EXPR, BIT_NOT_EXPR, MINUS_EXPR}, gimple_assign_rhs_code(definition)))
    return true;
  for (unsigned i = 1; i < gimple_num_ops(definition); ++i)
    if (may_subtract(gimple_op(definition, i), depth + 1)) return true;
  return false;
}

// Programs mask a byte to undo the sign of a `char`. That leaves the byte as it is.
bool keeps_whole_bytes(tree mask) {
  const int bits = tree_fits_uhwi_p(mask) ? exact_log2(tree_to_uhwi(mask) + 1) : -1;
  return bits > 0 && bits % BITS_PER_UNIT == 0;
}

// The register that an operand's value, or its address, comes from.
tree register_in(tree operand) {
  if (!operand) return nullptr;
  if (TREE_CODE(operand) == TREE_LIST) operand = TREE_VALUE(operand);
  while (handled_component_p(operand) ||
         contains(std::array{ADDR_EXPR, MEM_REF, TARGET_MEM_REF, WITH_SIZE_EXPR, OBJ_TYPE_REF},
                  TREE_CODE(operand)))
    operand = TREE_OPERAND(operand, 0);
  return TREE_CODE(operand) == SSA_NAME ? operand : nullptr;
}

std::optional<Arithmetic> arithmetic_of(tree_code code) {
  constexpr std::pair<tree_code, Arithmetic> kOperations[] = {
      {SSA_NAME, Arithmetic::Convert}, {INTEGER_CST, Arithmetic::Convert}, {NOP_EXPR, Arithmetic::Convert},
      {PLUS_EXPR, Arithmetic::Add},    {MINUS_EXPR, Arithmetic::Subtract}, {MULT_EXPR, Arithmetic::Multiply},
      {BIT_AND_EXPR, Arithmetic::And}, {BIT_IOR_EXPR, Arithmetic::Or},     {BIT_XOR_EXPR, Arithmetic::Xor}};
  for (const auto& [known, operation] : kOperations)
    if (known == code) return operation;
  return std::nullopt;
}

}  // namespace

// Most numbers only steer branches or index arrays. They get no register.
void Body::find_needed() {
  needed_.resize(num_ssa_names);
  std::vector<tree> pending;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    for (auto at = gsi_start_nondebug_bb(block); !gsi_end_p(at); gsi_next_nondebug(&at)) {
      gimple* statement = gsi_stmt(at);
      const bool steers = gimple_code(statement) == GIMPLE_COND || gimple_code(statement) == GIMPLE_SWITCH;
      const bool computes =
          is_gimple_assign(statement) && TREE_CODE(gimple_assign_lhs(statement)) == SSA_NAME;
      if (!steers && (!computes || gimple_assign_load_p(statement))) need_operands(statement, pending);
    }
  }
  for (unsigned version = 1; version < num_ssa_names; ++version)
    if (tree name = ssa_name(version); name && is_users_pointer(SSA_NAME_VAR(name))) pending.push_back(name);
  while (!pending.empty()) {
    tree name = take_last(pending);
    if (!name || needed(name)) continue;
    needed_[SSA_NAME_VERSION(name)] = true;
    if (auto* phi = dyn_cast<gphi*>(SSA_NAME_DEF_STMT(name)))
      for (unsigned i = 0; i < gimple_phi_num_args(phi); ++i)
        pending.push_back(register_in(gimple_phi_arg_def(phi, i)));
    if (is_gimple_assign(SSA_NAME_DEF_STMT(name))) need_operands(SSA_NAME_DEF_STMT(name), pending);
  }
}

void Body::need_operands(gimple* statement, std::vector<tree>& pending) {
  unsigned count = gimple_has_ops(statement) ? gimple_num_ops(statement) : 0;
  if (auto* assignment = dyn_cast<gassign*>(statement)) {
    const tree_code code = gimple_assign_rhs_code(assignment);
    if (TREE_CODE_CLASS(code) == tcc_comparison) return;
    if (code == POINTER_PLUS_EXPR && !offset_may_rebase(assignment)) count = 2;
    if (code == CONSTRUCTOR)
      for (unsigned i = 0; i < CONSTRUCTOR_NELTS(gimple_assign_rhs1(assignment)); ++i)
        pending.push_back(register_in(CONSTRUCTOR_ELT(gimple_assign_rhs1(assignment), i)->value));
  }
  for (unsigned i = 0; i < count; ++i)
    if (tree operand = gimple_op(statement, i);
        operand != gimple_get_lhs(statement) || (operand && TREE_CODE(operand) != SSA_NAME))
      pending.push_back(register_in(operand));
}

Operand Body::value_of(tree operand) {
  while (handled_component_p(operand) || TREE_CODE(operand) == WITH_SIZE_EXPR ||
         TREE_CODE(operand) == OBJ_TYPE_REF)
    operand = TREE_OPERAND(operand, 0);
  if (TREE_CODE(operand) == SSA_NAME) return values_[SSA_NAME_VERSION(operand)].value_or(Operand());
  if (TREE_CODE(operand) == ADDR_EXPR) return address_of(TREE_OPERAND(operand, 0));
  if (TREE_CODE(operand) == INTEGER_CST) return unit_.address_in_constant(operand);
  if (CONSTANT_CLASS_P(operand)) return {};
  if (TREE_CODE(operand) != CONSTRUCTOR) return kExternalConstant;
  std::vector<Operand> elements;
  for (unsigned i = 0; i < CONSTRUCTOR_NELTS(operand); ++i)
    elements.push_back(value_of(CONSTRUCTOR_ELT(operand, i)->value));
  return build_.merged(elements);
}

RegisterId Body::register_for(tree variable, tree type) {
  if (!is_users_pointer(variable)) return declared(build_.temporary(), type);
  return declared(
      program_.registers.add({build_.string(identifier_text(DECL_NAME(variable))),
                              unit_.types.lower(TREE_TYPE(variable)),
                              static_cast<uint32_t>(DECL_SOURCE_LINE(variable)), last_line_of(variable)}),
      type);
}

// A temporary simply stands for its value. A user's pointer gets a copy, which queries and `why` can name.
void Body::define(tree name, Operand value) {
  if (is_users_pointer(SSA_NAME_VAR(name))) {
    const RegisterId version = register_for(SSA_NAME_VAR(name), TREE_TYPE(name));
    build_.copy(version, value);
    value = version;
  } else if (!is_pointer_sum(name)) {
    value = converted(value, TREE_TYPE(name));
  }
  values_[SSA_NAME_VERSION(name)] = value;
}

Operand Body::blurred(Operand value) {
  if (value.reg() && blurred_.contains(value.reg())) return value;
  value = build_.blurred(value);
  if (value.reg()) blurred_.insert(value.reg());
  return value;
}

Operand Body::same_bytes(tree value, tree type) {
  if (is_narrow(type) == is_narrow(TREE_TYPE(value))) return value_of(value);
  const RegisterId result = declared(build_.temporary(), type);
  build_.emit({.op = Op::Copy, .flags = Statement::kSameBytes, .result = result, .value = value_of(value)});
  return result;
}

Operand Body::computed(gassign* statement) {
  const tree_code code = gimple_assign_rhs_code(statement);
  tree first = gimple_assign_rhs1(statement);
  // The optimiser writes a memcpy between two variables in these ways.
  if (code == VIEW_CONVERT_EXPR || code == BIT_FIELD_REF) {
    tree whole = TREE_OPERAND(first, 0);
    if (is_narrow(TREE_TYPE(first)) != is_narrow(TREE_TYPE(whole)))
      return same_bytes(whole, TREE_TYPE(first));
  }
  if (code == BIT_INSERT_EXPR) {
    tree part = gimple_assign_rhs2(statement);
    const RegisterId result = declared(build_.temporary(), TREE_TYPE(first));
    build_.copy(result, value_of(first));
    build_.copy(result, same_bytes(part, TREE_TYPE(first)));
    return result;
  }
  if (gimple_assign_cast_p(statement)) return cast(statement);
  if (gimple_assign_single_p(statement) || code == PAREN_EXPR || code == ADDR_SPACE_CONVERT_EXPR)
    return value_of(first);
  if (TREE_CODE_CLASS(code) == tcc_comparison) return {};
  switch (code) {
    case POINTER_PLUS_EXPR:
      return pointer_sum(statement);
    case POINTER_DIFF_EXPR:
      // The distance between two pointers into one object is a plain number.
      return TREE_CODE(gimple_assign_rhs2(statement)) == INTEGER_CST ? blurred(value_of(first)) : Operand();
    case PLUS_EXPR:
    case MINUS_EXPR:
      return integer_sum(statement);
    case COND_EXPR:
    case VEC_COND_EXPR:
      return build_.merged(
          {{value_of(gimple_assign_rhs2(statement)), value_of(gimple_assign_rhs3(statement))}});
    case MIN_EXPR:
    case MAX_EXPR:
      return build_.merged({{value_of(first), value_of(gimple_assign_rhs2(statement))}});
    case BIT_AND_EXPR:
      if (!keeps_whole_bytes(gimple_assign_rhs2(statement))) break;
      return is_narrow(TREE_TYPE(first)) ? value_of(first)
                                         : build_.merged({{value_of(first), blurred(value_of(first))}});
    default:
      break;
  }
  // Any other operation may make any address in the objects of its operands. A constant is only a mask or a
  // factor.
  std::vector<Operand> inputs;
  for (unsigned i = 1; i < gimple_num_ops(statement); ++i)
    if (TREE_CODE(gimple_op(statement, i)) != INTEGER_CST ||
        (code == BIT_IOR_EXPR && !comes_from_pointer(first)))
      inputs.push_back(value_of(gimple_op(statement, i)));
  return blurred(build_.merged(inputs));
}

Operand Body::cast(gassign* statement) {
  tree source = gimple_assign_rhs1(statement);
  const bool may_be_fixed = POINTER_TYPE_P(TREE_TYPE(gimple_assign_lhs(statement))) &&
                            INTEGRAL_TYPE_P(TREE_TYPE(source)) && !comes_from_pointer(source) &&
                            !is_atomic_result(source) && (program_.bare_metal || !is_widened(source));
  return build_.merged({{value_of(source), may_be_fixed ? build_.constant(kConvertedInteger) : Operand()}});
}

Operand Body::pointer_sum(gassign* statement) {
  tree offset = gimple_assign_rhs2(statement);
  Offsets by = offsets_of(offset);
  if (by.exact() && steps_repeatedly(statement)) by = Offsets::multiples(by.first);
  tree pointer = gimple_assign_rhs1(statement);
  const int64_t element = std::max<int64_t>(size_in_bytes_or_zero(TREE_TYPE(TREE_TYPE(pointer))), 1);
  const bool steps = has_strict_types_ && by.first % element == 0 &&
                     (TREE_CODE(offset) == INTEGER_CST || !may_subtract(offset));
  Operand sum = build_.shifted(value_of(pointer), Span{by, element}, steps ? Statement::kStep : 0U);
  if (!labels_.empty() && may_move_label(statement)) sum = build_.merged({{sum, build_.merged(labels_)}});
  if (TREE_CODE(offset) == INTEGER_CST || !offset_may_rebase(statement)) return sum;
  return build_.merged({{sum, blurred(value_of(offset)), blurred(value_of(minuend_in(offset)))}});
}

Operand Body::integer_sum(gassign* statement) {
  tree left = gimple_assign_rhs1(statement);
  tree right = gimple_assign_rhs2(statement);
  const bool adds = gimple_assign_rhs_code(statement) == PLUS_EXPR;
  if (!comes_from_pointer(left) || TYPE_PRECISION(TREE_TYPE(left)) < POINTER_SIZE ||
      !INTEGRAL_TYPE_P(TREE_TYPE(left)) || steps_repeatedly(statement))
    return blurred(build_.merged({{value_of(left), value_of(right)}}));
  const Offsets by = offsets_of(right);
  const Operand moved = build_.shifted(value_of(left), adds ? by : Offsets::multiples(by.stride, -by.first));
  return TREE_CODE(right) == INTEGER_CST ? moved : build_.merged({{moved, blurred(value_of(right))}});
}

FormulaId Body::formula_of(tree value, int depth) {
  constexpr int kDeepest = 6;
  if (TREE_CODE(value) != SSA_NAME) return unit_.number_formula(value);
  auto* definition = dyn_cast<gassign*>(SSA_NAME_DEF_STMT(value));
  tree type = TREE_TYPE(value);
  if (!definition || depth > kDeepest || !is_plain_integer(type)) return {};
  if (gimple_assign_load_p(definition)) {
    const RegisterId loaded = value_of(value).reg();
    return loaded && integer_loads_.contains(loaded)
               ? unit_.integer_formula(type, {.op = Arithmetic::Loaded, .loaded = loaded})
               : FormulaId();
  }
  const std::optional<Arithmetic> op = arithmetic_of(gimple_assign_rhs_code(definition));
  const FormulaId left = op ? formula_of(gimple_assign_rhs1(definition), depth + 1) : FormulaId();
  if (!op || !left) return {};
  const FormulaId right =
      *op == Arithmetic::Convert ? FormulaId() : formula_of(gimple_assign_rhs2(definition), depth + 1);
  return right || *op == Arithmetic::Convert
             ? unit_.integer_formula(type, {.op = *op, .left = left, .right = right})
             : FormulaId();
}

}  // namespace aliasfi
