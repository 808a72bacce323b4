#include "gcc/references.h"

#include "gcc/arithmetic.h"
#include "gcc/identity.h"

namespace aliasfi {
namespace {

bool is_constant(tree number) {
  return number && tree_fits_shwi_p(number) && absu_hwi(tree_to_shwi(number)) < kFar;
}

// An index stays inside an array that is a member of a struct. In any other it may go anywhere in the object,
// because programs run through the rows of a matrix with one index.
Offsets offsets_of_element(tree ref, bool for_address) {
  tree array = TREE_OPERAND(ref, 0);
  tree index = TREE_OPERAND(ref, 1);
  tree lowest = array_ref_low_bound(ref);
  const int64_t size = size_in_bytes_or_zero(TREE_TYPE(TREE_TYPE(array)));
  if (size == 0) return Offsets::anywhere();
  int64_t offset = 0;
  if (is_constant(index) && is_constant(lowest) &&
      !__builtin_mul_overflow(tree_to_shwi(index) - tree_to_shwi(lowest), size, &offset))
    return Offsets::exactly(offset);
  if (TREE_CODE(array) == ARRAY_REF) {
    while (TREE_CODE(TREE_OPERAND(array, 0)) == ARRAY_REF) array = TREE_OPERAND(array, 0);
    if (TREE_CODE(TREE_OPERAND(array, 0)) != COMPONENT_REF) return Offsets::multiples(size);
    array = TREE_OPERAND(ref, 0);
  } else if (TREE_CODE(array) != COMPONENT_REF) {
    return Offsets::multiples(size);
  }
  const int64_t total = size_in_bytes_or_zero(TREE_TYPE(array));
  if (total == 0 || is_trailing_array(ref)) return Offsets::series(0, kFar, size);
  return Offsets::series(0, for_address ? total : total - size, size);
}

void select_bits(Reference& found, int64_t first_bit, int64_t bits) {
  found.span =
      Span::of(first_bit / BITS_PER_UNIT,
               (first_bit % BITS_PER_UNIT + bits + BITS_PER_UNIT - 1) / BITS_PER_UNIT, Content::Bytes);
  found.whole_bytes = false;
}

Offsets offsets_of_component(tree ref, bool for_address, Reference& found, Types& types) {
  switch (TREE_CODE(ref)) {
    case COMPONENT_REF: {
      tree field = TREE_OPERAND(ref, 1);
      found.names_member = true;
      if (!found.field) found.field = field;
      if (TREE_CODE(DECL_CONTEXT(field)) != RECORD_TYPE) types.note_reinterpretation(TREE_TYPE(field));
      if (TREE_OPERAND(ref, 2) || !is_constant(DECL_FIELD_OFFSET(field))) return Offsets::anywhere();
      const int64_t bit = tree_to_shwi(DECL_FIELD_BIT_OFFSET(field));
      if (!DECL_BIT_FIELD_TYPE(field) || for_address)
        return Offsets::exactly(tree_to_shwi(DECL_FIELD_OFFSET(field)) + bit / BITS_PER_UNIT);
      select_bits(found, bit, tree_to_shwi(DECL_SIZE(field)));
      return Offsets::exactly(tree_to_shwi(DECL_FIELD_OFFSET(field)));
    }
    case ARRAY_REF:
    case ARRAY_RANGE_REF:
      return offsets_of_element(ref, for_address);
    case BIT_FIELD_REF:
      found.is_reinterpreted = true;
      if (!is_constant(TREE_OPERAND(ref, 1)) || !is_constant(TREE_OPERAND(ref, 2)))
        return Offsets::anywhere();
      select_bits(found, tree_to_shwi(TREE_OPERAND(ref, 2)), tree_to_shwi(TREE_OPERAND(ref, 1)));
      return {};
    case IMAGPART_EXPR:
      return Offsets::exactly(size_in_bytes_or_zero(TREE_TYPE(ref)));
    case VIEW_CONVERT_EXPR:
      found.is_reinterpreted = true;
      types.note_access_as(TREE_TYPE(ref), TREE_TYPE(TREE_OPERAND(ref, 0)));
      return {};
    default:
      return {};
  }
}

bool has_may_alias(tree type) { return lookup_attribute("may_alias", TYPE_ATTRIBUTES(type)) != nullptr; }

tree without_size(tree ref) { return TREE_CODE(ref) == WITH_SIZE_EXPR ? TREE_OPERAND(ref, 0) : ref; }

}  // namespace

Reference decompose(tree ref, bool for_address, Types& types) {
  ref = without_size(ref);
  const int64_t size = for_address ? 1 : size_in_bytes_or_zero(TREE_TYPE(ref));
  Reference found{ref,
                  size == 0 ? Span::onward() : Span::of(0, size, size == 1 ? Content::Bytes : Content::Value),
                  size != 0};
  for (; handled_component_p(ref); ref = TREE_OPERAND(ref, 0)) {
    const Offsets offsets = offsets_of_component(ref, for_address, found, types);
    found.span = for_address ? Span{offsets + found.span.at} : offsets + found.span;
    if (tree outer = TREE_TYPE(TREE_OPERAND(ref, 0));
        TREE_CODE(ref) == COMPONENT_REF && TREE_CODE(outer) != RECORD_TYPE) {
      found.outermost_union = outer;
      found.in_union = found.span.at;
    }
    found.may_alias |= has_may_alias(TREE_TYPE(ref));
  }
  found.may_alias |= has_may_alias(TREE_TYPE(ref));
  if (TREE_CODE(ref) == MEM_REF) {
    found.may_alias |= TYPE_REF_CAN_ALIAS_ALL(TREE_TYPE(TREE_OPERAND(ref, 1)));
    found.span.at = offsets_of(TREE_OPERAND(ref, 1)) + found.span.at;
    if (POINTER_TYPE_P(TREE_TYPE(TREE_OPERAND(ref, 0))))
      types.note_access_as(TREE_TYPE(ref), TREE_TYPE(TREE_TYPE(TREE_OPERAND(ref, 0))));
  }
  if (TREE_CODE(ref) == TARGET_MEM_REF) found.span.at = Offsets::anywhere();
  found.base = ref;
  return found;
}

bool is_folded_copy(tree ref) {
  if (TREE_CODE(ref) != MEM_REF) return false;
  tree alias_pointer = TREE_TYPE(TREE_OPERAND(ref, 1));
  return TYPE_REF_CAN_ALIAS_ALL(alias_pointer) && size_in_bytes_or_zero(TREE_TYPE(alias_pointer)) == 1;
}

tree declared_pointee(tree pointer) {
  while (TREE_CODE(pointer) == SSA_NAME && gimple_assign_cast_p(SSA_NAME_DEF_STMT(pointer)) &&
         POINTER_TYPE_P(TREE_TYPE(gimple_assign_rhs1(SSA_NAME_DEF_STMT(pointer)))))
    pointer = gimple_assign_rhs1(SSA_NAME_DEF_STMT(pointer));
  return without_arrays(TREE_TYPE(TREE_TYPE(pointer)));
}

tree member_array_at(tree ref) {
  if (TREE_CODE(ref) == ARRAY_REF) {
    if (TREE_CODE(TREE_OPERAND(ref, 1)) == INTEGER_CST && !integer_zerop(TREE_OPERAND(ref, 1)))
      return nullptr;
    ref = TREE_OPERAND(ref, 0);
  }
  tree array = TREE_TYPE(ref);
  // Programs use an array of one element to mark a place.
  if (TREE_CODE(ref) != COMPONENT_REF || TREE_CODE(array) != ARRAY_TYPE ||
      size_in_bytes_or_zero(array) <= size_in_bytes_or_zero(TREE_TYPE(array)))
    return nullptr;
  for (tree outer = ref; handled_component_p(outer); outer = TREE_OPERAND(outer, 0))
    if (TREE_CODE(outer) == ARRAY_REF && TREE_CODE(TREE_OPERAND(outer, 1)) != INTEGER_CST) return nullptr;
  // A program may give a union more room than it declares. The library's classes keep short strings in one.
  if (tree around = DECL_CONTEXT(TREE_OPERAND(ref, 1)); TREE_CODE(around) == UNION_TYPE)
    return DECL_IN_SYSTEM_HEADER(TREE_OPERAND(ref, 1)) && lang_GNU_CXX() &&
                   size_in_bytes_or_zero(around) == size_in_bytes_or_zero(array)
               ? array
               : nullptr;
  for (tree field = DECL_CHAIN(TREE_OPERAND(ref, 1)); field; field = DECL_CHAIN(field))
    if (TREE_CODE(field) == FIELD_DECL) return array;
  return nullptr;
}

bool is_in_memory(tree operand) {
  operand = without_size(operand);
  const bool is_part = handled_component_p(operand);
  while (handled_component_p(operand)) operand = TREE_OPERAND(operand, 0);
  return DECL_P(operand) || TREE_CODE(operand) == MEM_REF || TREE_CODE(operand) == TARGET_MEM_REF ||
         (is_part && TREE_CODE(operand) == STRING_CST);
}

}  // namespace aliasfi
