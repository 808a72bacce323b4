// What the typed memory model needs of a function: the types of its accesses, its casts and its moves.
#include "program/ir/copies.h"

#include "gcc/body.h"
#include "gcc/identity.h"

namespace aliasfi {
namespace {

// A copy loop that is not declared may_alias still uses words through a bare pointer.
bool is_bare_word(tree ref) {
  return TREE_CODE(ref) == MEM_REF && TREE_CODE(TREE_OPERAND(ref, 0)) == SSA_NAME &&
         !POINTER_TYPE_P(TREE_TYPE(ref)) && !AGGREGATE_TYPE_P(TREE_TYPE(ref)) && !is_narrow(TREE_TYPE(ref)) &&
         !TREE_THIS_VOLATILE(ref);
}

// The optimiser copies a pointer that lives in a register as a word, and converts it just before or after.
tree type_behind_word(tree value) {
  if (TREE_CODE(value) != SSA_NAME || !INTEGRAL_TYPE_P(TREE_TYPE(value))) return TREE_TYPE(value);
  tree converted = nullptr;
  use_operand_p use = nullptr;
  gimple* user = nullptr;
  if (gimple* definition = SSA_NAME_DEF_STMT(value);
      is_gimple_assign(definition) && gimple_assign_cast_p(definition))
    converted = gimple_assign_rhs1(definition);
  else if (single_imm_use(value, &use, &user) && gimple_assign_cast_p(user))
    converted = gimple_assign_lhs(user);
  if (converted && TREE_CODE(converted) == VIEW_CONVERT_EXPR) converted = TREE_OPERAND(converted, 0);
  return TREE_TYPE(converted && POINTER_TYPE_P(TREE_TYPE(converted)) ? converted : value);
}

bool asks_for_no_strict_aliasing(tree function) {
  for (tree attribute = DECL_ATTRIBUTES(function); (attribute = lookup_attribute("optimize", attribute));
       attribute = TREE_CHAIN(attribute))
    for (tree option = TREE_VALUE(attribute); option; option = TREE_CHAIN(option))
      if (TREE_CODE(TREE_VALUE(option)) == STRING_CST &&
          strstr(TREE_STRING_POINTER(TREE_VALUE(option)), "no-strict-aliasing"))
        return true;
  return false;
}

}  // namespace

// -O0 and -O1 leave the flag off without asking. Fortran has other rules, and at link time the optimiser has
// rewritten the accesses.
bool has_strict_types(bool is_trusted) {
  return (lang_GNU_C() || lang_GNU_CXX()) && !in_lto_p &&
         (is_trusted || last_setting_of(OPT_fstrict_aliasing).value_or(true)) &&
         !asks_for_no_strict_aliasing(cfun->decl);
}

RegisterId Body::declared(RegisterId reg, tree type) {
  const TypeId pointee = unit_.types.followed(type);
  program_.registers[reg].pointee = pointee;
  program_.registers[reg].narrow = is_narrow(type);
  return reg;
}

// A register keeps one type, so a conversion that changes it makes a new one.
Operand Body::converted(Operand value, tree type) {
  if (!value) return value;
  const Register source = value.reg() ? program_.registers[value.reg()] : Register();
  const TypeId pointee = unit_.types.followed(type);
  if (source.narrow == is_narrow(type) && (!pointee || source.pointee == pointee)) return value;
  if (value.constant() && pointee) {
    build_.note_cast(value, pointee);
    return value;
  }
  const bool is_unshared =
      value.reg() && value.reg().index >= first_own_register_ && is_gimple_assign(current_);
  if (is_unshared && !source.pointee && !source.narrow) return declared(value.reg(), type);
  const RegisterId copy = declared(build_.temporary(), type);
  build_.copy(copy, value);
  return copy;
}

// GIMPLE has no statement for a conversion between pointers.
void Body::note_cast(Operand value, tree from, tree to) {
  if (const TypeId pointee = unit_.types.followed(to); pointee != unit_.types.followed(from))
    build_.note_cast(value, pointee);
}

// A move is a load whose value goes nowhere but, unchanged, to stores that take any type.
void Body::find_move(tree loaded) {
  const auto takes_any_type = [&](tree ref) {
    return is_bare_word(ref) || decompose(ref, false, unit_.types).may_alias;
  };
  tree source = gimple_assign_rhs1(SSA_NAME_DEF_STMT(loaded));
  if (!takes_any_type(source)) return;
  tree target = nullptr;
  std::vector<tree> names = {loaded};
  for (size_t i = 0; i < names.size(); ++i) {
    imm_use_iterator uses;
    use_operand_p use = nullptr;
    FOR_EACH_IMM_USE_FAST(use, uses, names[i]) {
      gimple* user = USE_STMT(use);
      if (is_gimple_debug(user) || gimple_code(user) == GIMPLE_COND) continue;
      if (!is_gimple_assign(user) || gimple_assign_rhs1(user) != names[i]) return;
      tree result = gimple_assign_lhs(user);
      if (TREE_CODE(result) == SSA_NAME && gimple_assign_ssa_name_copy_p(user))
        names.push_back(result);
      else if (TREE_CODE(result) != SSA_NAME && takes_any_type(result) &&
               (!target || !(is_folded_copy(target) || is_folded_copy(result))))
        target = result;
      else
        return;
    }
  }
  if (!target) return;
  for (tree name : names) moves_.emplace(name, source);
  moves_.emplace(source, target);
}

// None if the access is no end of a move or of a folded memcpy.
std::optional<AccessTypeId> Body::type_of_move(const Access& access, tree ref) {
  if (!current_ || !gimple_assign_single_p(current_)) return std::nullopt;
  const bool stores = ref == gimple_assign_lhs(current_);
  tree other = stores ? gimple_assign_rhs1(current_) : gimple_assign_lhs(current_);
  const auto move = moves_.find(stores ? other : ref);
  if (move != moves_.end()) other = move->second;
  const bool is_move = move != moves_.end() || AGGREGATE_TYPE_P(TREE_TYPE(ref));
  if (!is_folded_copy(ref) && !is_folded_copy(other))
    return move != moves_.end() || (access.reference.may_alias && is_move) ? std::optional(kRawAccess)
                                                                           : std::nullopt;
  const auto shown = [&](tree end) {
    return unit_.types.lower(is_folded_copy(end) ? declared_pointee(TREE_OPERAND(end, 0))
                                                 : without_arrays(type_behind_word(end)));
  };
  const AccessTypeId type =
      end_of_copy(build_, shown(ref), shown(other), size_in_bytes_or_zero(TREE_TYPE(ref)));
  if (type != kRawAccess) return has_strict_types_ || type == kNumberAccess ? type : AccessTypeId();
  // A copy from one type to another is a cast.
  if (!stores) build_.note_cast(access.pointer, followed_pointee(program_, shown(other)));
  return is_move || stores ? type : AccessTypeId();
}

// The member's own scalars must be there, whereas the record around it need not: container_of makes such a
// pointer from the head of a list.
AccessTypeId Body::type_of_member(const Reference& reference, tree type) {
  if (!reference.field || !has_strict_types_ || TREE_CODE(reference.base) != MEM_REF) return {};
  tree element = without_arrays(type);
  const std::vector<Span> pieces = unit_.types.pieces(element);
  if (pieces.empty() || pieces.front().at != Offsets()) return {};
  Span first = pieces.front();
  if (!AGGREGATE_TYPE_P(element)) first.type = build_.access_type({.scalar = unit_.types.lower(element)});
  const AccessTypeId access = type_of_piece(reference, first, element);
  return access > kNumberAccess ? access : AccessTypeId();
}

AccessTypeId Body::type_of_piece(const Reference& reference, const Span& piece, tree type) {
  AccessTypeId access = reference.field ? unit_.types.in_field(piece.type, reference.field) : piece.type;
  // A union's bytes are all its members' too, and `u.bytes[i]` stays a move of one of them.
  if (reference.outermost_union)
    access = unit_.types.in_union(access, reference.outermost_union, reference.in_union + piece.at);
  if (!access || access <= kNumberAccess) return access;
  // GCC writes a coroutine's functions into its frame with one type, and reads them with another.
  const bool is_in_frame = reference.field &&
                           identifier_text(DECL_NAME(reference.field)).starts_with("_Coro_") &&
                           FUNCTION_POINTER_TYPE_P(TREE_TYPE(reference.field));
  const bool is_exact = has_strict_types_ && !is_in_frame && !reference.may_alias &&
                        !reference.is_reinterpreted && (reference.whole_bytes || is_narrow(type));
  if (is_exact) return access;
  return program_.types[program_.access_types[access].scalar].is_number() ? kNumberAccess : AccessTypeId();
}

}  // namespace aliasfi
