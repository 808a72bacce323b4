// Static initialisers become stores in kStartup.
#include "program/ir/layout.h"

#include "gcc/arithmetic.h"
#include "gcc/lower.h"
#include "gcc/references.h"

namespace aliasfi {
namespace {

class Initialiser {
 public:
  Initialiser(UnitLowering& unit, ObjectId object) : unit_(unit), build_(unit.build), object_(object) {}

  void lower(tree value, tree type, const Offsets& at, bool in_array) {
    if (TREE_CODE(value) == COMPOUND_LITERAL_EXPR) value = DECL_INITIAL(COMPOUND_LITERAL_EXPR_DECL(value));
    if (!value || integer_zerop(value)) return;
    value = without_casts_of_record(value);
    const int64_t size = size_in_bytes_or_zero(type);
    const Span bytes = at + (size == 0 ? Span::onward() : Span::of(0, size));
    if (TREE_CODE(value) != CONSTRUCTOR) {
      unit_.types.note_conversion(type, TREE_TYPE(tree_strip_nop_conversions(value)));
      const FormulaId number = in_array ? FormulaId() : unit_.number_formula(value);
      const Operand addresses = addresses_in(value);
      if (EXPR_HAS_LOCATION(value)) build_.position = unit_.symbols.position_of(EXPR_LOCATION(value));
      if (const TypeId pointee = unit_.types.followed(type);
          pointee != unit_.types.followed(TREE_TYPE(tree_strip_nop_conversions(value))))
        build_.note_cast(addresses, pointee);
      if (addresses || !in_array) store(bytes, addresses, number);
    } else if (RECORD_OR_UNION_TYPE_P(TREE_TYPE(value))) {
      lower_fields(value, at, in_array);
    } else {
      // One store says that the array is not all zeros.
      if (!in_array) store(bytes, {}, {});
      lower_elements(value, at);
    }
  }

 private:
  // A C++ pointer to a member function is a record, and the front end leaves its casts around the braces.
  tree without_casts_of_record(tree value) {
    tree inner = value;
    while (CONVERT_EXPR_P(inner) || TREE_CODE(inner) == VIEW_CONVERT_EXPR ||
           TREE_CODE(inner) == NON_LVALUE_EXPR)
      inner = TREE_OPERAND(inner, 0);
    if (TREE_CODE(inner) != CONSTRUCTOR) return value;
    unit_.types.note_conversion(TREE_TYPE(value), TREE_TYPE(inner));
    return inner;
  }

  void lower_fields(tree record, const Offsets& at, bool in_array) {
    tree next = TYPE_FIELDS(TREE_TYPE(record));
    for (unsigned i = 0; i < CONSTRUCTOR_NELTS(record); ++i) {
      const constructor_elt& element = *CONSTRUCTOR_ELT(record, i);
      while (next && TREE_CODE(next) != FIELD_DECL) next = DECL_CHAIN(next);
      tree field = element.index ? element.index : next;
      const bool placed = field && TREE_CODE(field) == FIELD_DECL && tree_fits_shwi_p(byte_position(field));
      const Offsets inside = placed ? at + Offsets::exactly(int_byte_position(field)) : Offsets::anywhere();
      if (placed && DECL_BIT_FIELD_TYPE(field) && !in_array)
        store(inside + Span::of(0, tree_to_shwi(DECL_SIZE(field)) / BITS_PER_UNIT + 2), {}, {});
      else
        lower(element.value, placed ? TREE_TYPE(field) : TREE_TYPE(element.value), inside, in_array);
      next = placed ? DECL_CHAIN(field) : nullptr;
    }
  }

  void lower_elements(tree array, const Offsets& at) {
    tree type = TREE_TYPE(TREE_TYPE(array));
    const int64_t size = size_in_bytes_or_zero(type);
    const int64_t total = size_in_bytes_or_zero(TREE_TYPE(array));
    tree domain = TREE_CODE(TREE_TYPE(array)) == ARRAY_TYPE ? TYPE_DOMAIN(TREE_TYPE(array)) : nullptr;
    const bool from_zero = !domain || !TYPE_MIN_VALUE(domain) || integer_zerop(TYPE_MIN_VALUE(domain));
    int64_t next = 0;
    for (unsigned i = 0; i < CONSTRUCTOR_NELTS(array); ++i) {
      const constructor_elt& element = *CONSTRUCTOR_ELT(array, i);
      if (element.index)
        next = from_zero && tree_fits_shwi_p(element.index) ? tree_to_shwi(element.index) : -1;
      const Offsets inside = next < 0 ? Offsets::series(0, total == 0 ? kFar : total - size, size)
                                      : Offsets::exactly(next++ * size);
      lower(element.value, type, at + inside, true);
    }
  }

  Operand addresses_in(tree value) {
    if (TREE_CODE(value) == INTEGER_CST) return unit_.address_in_constant(value);
    if (CONSTANT_CLASS_P(value)) return {};
    if (TREE_CODE(value) == ADDR_EXPR || TREE_CODE(value) == FDESC_EXPR) {
      const Reference target = decompose(TREE_OPERAND(value, 0), true, unit_.types);
      const bool through_pointer =
          TREE_CODE(target.base) == MEM_REF || TREE_CODE(target.base) == INDIRECT_REF;
      return build_.shifted(
          through_pointer ? addresses_in(TREE_OPERAND(target.base, 0)) : unit_.address_of(target.base),
          target.span.at, target.names_member);
    }
    if (TREE_CODE(value) == CONSTRUCTOR) {
      std::vector<Operand> elements;
      for (unsigned i = 0; i < CONSTRUCTOR_NELTS(value); ++i)
        elements.push_back(addresses_in(CONSTRUCTOR_ELT(value, i)->value));
      return build_.merged(elements);
    }
    if (!EXPR_P(value)) return kExternalConstant;
    if (CONVERT_EXPR_P(value) || TREE_CODE(value) == VIEW_CONVERT_EXPR || TREE_CODE(value) == NON_LVALUE_EXPR)
      return addresses_in(TREE_OPERAND(value, 0));
    if ((TREE_CODE(value) == POINTER_PLUS_EXPR || TREE_CODE(value) == PLUS_EXPR) &&
        TREE_CODE(TREE_OPERAND(value, 1)) == INTEGER_CST)
      return build_.shifted(addresses_in(TREE_OPERAND(value, 0)), offsets_of(TREE_OPERAND(value, 1)));
    std::vector<Operand> parts;
    for (int i = 0; i < TREE_OPERAND_LENGTH(value); ++i)
      if (TREE_OPERAND(value, i)) parts.push_back(build_.blurred(addresses_in(TREE_OPERAND(value, i))));
    return build_.merged(parts);
  }

  // An array's elements share a cell, so most entries of a large table repeat an earlier store.
  void store(const Span& bytes, Operand value, FormulaId number) {
    const Span folded =
        bytes.at.endless() ? bytes : fold_arrays(unit_.program, unit_.program.objects[object_], bytes);
    if (value.constant() && !stored_.insert(pair_key(build_.span(folded), value.constant())).second) return;
    unit_.program.statements[build_.store(build_.address_of(object_), folded, value)].formula = number;
  }

  UnitLowering& unit_;
  Builder& build_;
  ObjectId object_;
  HashSet<uint64_t> stored_;
};

}  // namespace

void lower_initialisers(UnitLowering& unit) {
  unit.build.begin_function(kStartup);
  unit.build.begin_next_block();
  // An initialiser may bring up further variables, such as compound literals.
  for (size_t i = 0; i < unit.symbols.uninitialised.size(); ++i) {
    const ObjectId object = unit.symbols.uninitialised[i];
    tree decl = unit.symbols.decls[object];
    varpool_node* node = VAR_P(decl) ? varpool_node::get(decl) : nullptr;
    if (node && node->alias) continue;
    tree value = node && in_lto_p ? node->get_constructor() : DECL_INITIAL(decl);
    unit.build.position = unit.program.objects[object].position;
    if (value == error_mark_node)
      unit.build.store(unit.build.address_of(object), Span::anywhere(), kExternalConstant);
    else if (value)
      Initialiser(unit, object).lower(value, TREE_TYPE(decl), {}, false);
  }
}

}  // namespace aliasfi
