// Assignments, and the loads and stores in them.
#include "program/ir/copies.h"

#include "gcc/body.h"

#include "gcc/arithmetic.h"
#include "gcc/classes.h"
#include "gcc/identity.h"

namespace aliasfi {
namespace {

// GCC turns a memcpy of known size into a copy of a character array or of one wide number.
bool is_raw_copy(tree type) {
  const bool untyped = TREE_CODE(type) == ARRAY_TYPE ? size_in_bytes_or_zero(TREE_TYPE(type)) == 1
                                                     : INTEGRAL_TYPE_P(type) || VECTOR_TYPE_P(type);
  return untyped && size_in_bytes_or_zero(type) > POINTER_SIZE_UNITS;
}

}  // namespace

void Body::lower_assignment(gassign* statement) {
  tree target = gimple_assign_lhs(statement);
  tree source = gimple_assign_rhs1(statement);
  const bool moves = gimple_assign_single_p(statement);
  if ((moves || gimple_assign_cast_p(statement)) && !integer_zerop(source))
    unit_.types.note_conversion(TREE_TYPE(target), TREE_TYPE(source));
  if (TREE_CODE(target) != SSA_NAME) {
    const std::vector<Operand> parts = read(source, TREE_TYPE(target));
    if (parts.size() == 1) note_cast(parts.front(), TREE_TYPE(source), TREE_TYPE(target));
    return write(target, TREE_TYPE(target), parts, formula_of(source));
  }
  if (moves && is_in_memory(source)) {
    find_move(target);
    const std::vector<Operand> parts = read(source, TREE_TYPE(target), needed(target));
    if (parts.size() > 1) wide_values_.emplace(target, parts);
    define(target, converted(build_.merged(parts), TREE_TYPE(source)));
  } else if (needed(target)) {
    define(target, computed(statement));
  }
  if (!is_goto_variable(target)) return;
  // The goto's own position has moved to the edge.
  if (basic_block block = gimple_bb(statement);
      single_succ_p(block) && single_succ_edge(block)->goto_locus != UNKNOWN_LOCATION)
    build_.position = unit_.symbols.position_of(single_succ_edge(block)->goto_locus);
  add_site({.kind = SiteKind::Goto, .indirect = true, .pointer = value_of(target)}, target);
}

Body::Access Body::access(tree ref, bool for_address) {
  const Reference reference = decompose(ref, for_address, unit_.types);
  if (TREE_CODE(reference.base) != MEM_REF && TREE_CODE(reference.base) != TARGET_MEM_REF)
    return {unit_.address_of(reference.base), reference, false};
  tree pointer = TREE_OPERAND(reference.base, 0);
  // Whatever number is dereferenced is an address, however small.
  if (TREE_CODE(pointer) == INTEGER_CST && !for_address)
    return {build_.constant(kFixedPointer), reference, true};
  return {value_of(pointer), reference, TREE_CODE(pointer) != ADDR_EXPR};
}

Operand Body::address_of(tree ref) {
  const Access target = access(ref, true);
  Span by{target.reference.span.at, 1, Content::Value, type_of_member(target.reference, TREE_TYPE(ref))};
  uint32_t flags = target.reference.names_member ? Statement::kMember : 0U;
  if (tree array = member_array_at(ref); array && has_strict_types_) {
    by.size = size_in_bytes_or_zero(array);
    flags |= Statement::kToArray;
    if (size_in_bytes_or_zero(without_arrays(array)) == 1) flags |= Statement::kToCharacters;
  }
  const Operand address = build_.shifted(target.pointer, by, flags);
  // The typed model must see that a pointer member's address is taken, whatever it is assigned to.
  if (tree member = without_arrays(TREE_TYPE(ref)); address.reg() && address != target.pointer &&
                                                    !AGGREGATE_TYPE_P(member) &&
                                                    !FUNC_OR_METHOD_TYPE_P(member))
    program_.registers[address.reg()].pointee = followed_pointee(program_, unit_.types.lower(member));
  return address;
}

std::vector<Span> Body::parts_of(const Access& access, tree ref, tree type) {
  const Span& whole = access.reference.span;
  const std::optional<AccessTypeId> moved = type_of_move(access, ref);
  const auto typed = [&](const Span& piece) {
    return moved ? *moved : type_of_piece(access.reference, piece, type);
  };
  // GIMPLE assigns between pointers of different types without a conversion.
  if (POINTER_TYPE_P(type) && POINTER_TYPE_P(TREE_TYPE(ref))) type = TREE_TYPE(ref);
  std::vector<Span> parts = unit_.types.pieces(type);
  const AccessTypeId of_whole = parts.empty() ? AccessTypeId() : typed(parts.front());
  const bool raw =
      is_raw_copy(type) && current_ && is_gimple_assign(current_) && access.reference.whole_bytes;
  if (!raw && !AGGREGATE_TYPE_P(type)) return {whole.as(of_whole)};
  if (raw) parts = copy_parts(size_in_bytes_or_zero(type), 4 * program_.pointer_size, program_.pointer_size);
  for (Span& part : parts) part.type = raw ? of_whole : typed(part);
  if (raw) parts.push_back(Span::text().as(kNumberAccess));
  // The span of an array within an array's element is wider than the value, and a piece could be anywhere in
  // it.
  const bool widened = whole.size != size_in_bytes_or_zero(type) && access.reference.whole_bytes;
  for (Span& part : parts)
    part = widened ? Span{whole.at, whole.size, part.content, part.type} : whole.at + part;
  return parts;
}

void Body::add_access_site(SiteKind kind, const Access& access, tree ref, const std::vector<Span>& parts) {
  if (current_)
    add_site({.kind = kind,
              .indirect = access.indirect,
              .pointer = access.pointer,
              .span = build_.span(
                  access.reference.span.as(parts.size() == 1 ? parts.front().type : AccessTypeId()))},
             ref);
}

std::vector<Operand> Body::read(tree operand, tree type, bool is_needed) {
  if (const auto wide = wide_values_.find(operand); wide != wide_values_.end() && is_gimple_assign(current_))
    return wide->second;
  if (!is_in_memory(operand)) return {value_of(operand)};
  const Access from = access(operand);
  const std::vector<Span> parts = parts_of(from, operand, type);
  if (parts.empty()) return {};
  if (TREE_THIS_VOLATILE(operand)) build_.emit(Op::Sync);
  add_access_site(SiteKind::Load, from, operand, parts);
  const bool is_number = is_plain_integer(type) && parts.size() == 1 && from.reference.whole_bytes &&
                         !TREE_THIS_VOLATILE(operand) && !reverse_storage_order_for_component_p(operand);
  std::vector<Operand> values;
  for (const Span& part : parts) {
    const RegisterId result = is_needed ? program_.registers.add({.narrow = is_narrow(type)}) : RegisterId();
    build_.emit({.op = Op::Load,
                 .flags = TREE_THIS_VOLATILE(operand) ? Statement::kVolatile : 0U,
                 .result = result,
                 .pointer = from.pointer,
                 .span = build_.span(part),
                 .formula = is_number ? unit_.integer_formula(type, {}) : FormulaId()});
    if (is_number && result) integer_loads_.insert(result);
    values.emplace_back(result);
  }
  return values;
}

void Body::write(tree operand, tree type, const std::vector<Operand>& values, FormulaId number) {
  if (TREE_CODE(operand) == SSA_NAME) return define(operand, build_.merged(values));
  const Access to = access(operand);
  std::vector<Span> parts = parts_of(to, operand, type);
  if (parts.empty()) return;
  const bool pairs_up = values.size() == parts.size();
  const Operand any = pairs_up ? Operand() : build_.merged(values);
  if (!pairs_up && !any) parts = {to.reference.span.as(parts.size() == 1 ? parts.front().type : kRawAccess)};
  // A store that throws, or that a longjmp out of a signal handler cuts short, may not happen.
  const bool certain =
      to.reference.whole_bytes && !cfun->calls_setjmp && !(current_ && stmt_ends_bb_p(current_));
  add_access_site(SiteKind::Store, to, operand, parts);
  for (size_t i = 0; i < parts.size(); ++i) {
    const StatementId store = build_.store(to.pointer, parts[i], pairs_up ? values[i] : any, certain);
    if (TREE_THIS_VOLATILE(operand)) program_.statements[store].flags |= Statement::kVolatile;
    if (is_own_table_pointer(operand)) program_.statements[store].flags |= Statement::kSetsTable;
    if (to.reference.whole_bytes && parts[i].as({}) == to.reference.span &&
        !reverse_storage_order_for_component_p(operand))
      program_.statements[store].formula = number;
  }
  if (TREE_THIS_VOLATILE(operand)) build_.emit(Op::Sync);
}

}  // namespace aliasfi
