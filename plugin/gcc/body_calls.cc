// Calls, probes, the builtins that need the function's own registers, and asm.
#include "rewrite/models/format.h"

#include "gcc/body.h"

#include "gcc/arithmetic.h"
#include "gcc/classes.h"
#include "gcc/identity.h"
#include "gcc/source_text.h"

namespace aliasfi {
namespace {

std::optional<std::string_view> literal_in(tree operand) {
  if (TREE_CODE(operand) != ADDR_EXPR) return std::nullopt;
  tree text = TREE_OPERAND(operand, 0);
  if (TREE_CODE(text) == ARRAY_REF && integer_zerop(TREE_OPERAND(text, 1))) text = TREE_OPERAND(text, 0);
  if (TREE_CODE(text) != STRING_CST) return std::nullopt;
  return std::string_view(TREE_STRING_POINTER(text), TREE_STRING_LENGTH(text));
}

// GCC too takes such an asm for a function of its inputs, as a byte swap or a checksum is.
bool is_arithmetic(gasm* statement) {
  bool only_numbers = gimple_asm_ninputs(statement) != 0;
  const auto is_number = [](tree operand) {
    return !is_in_memory(TREE_VALUE(operand)) && !POINTER_TYPE_P(TREE_TYPE(TREE_VALUE(operand)));
  };
  // On bare metal, an instruction may hand a pointer to the hardware, or fetch one from it.
  for (unsigned i = 0; i < gimple_asm_ninputs(statement); ++i)
    only_numbers &= kTargetHasSystem || is_number(gimple_asm_input_op(statement, i));
  for (unsigned i = 0; i < gimple_asm_noutputs(statement); ++i)
    only_numbers &= is_number(gimple_asm_output_op(statement, i));
  return only_numbers && !gimple_asm_volatile_p(statement) && !gimple_asm_clobbers_memory_p(statement);
}

bool looks_up_symbol(gcall* statement) {
  tree callee = gimple_call_fndecl(statement);
  return callee && contains(std::array{"dlsym", "dlvsym"}, identifier_text(DECL_NAME(callee)));
}

}  // namespace

void Body::lower_call(gcall* statement) {
  if (gimple_call_internal_p(statement)) return lower_internal_call(statement);
  tree callee = gimple_call_fndecl(statement);
  if (callee && (lower_probe(statement, callee) || lower_builtin(statement, callee))) return;
  tree target = gimple_call_lhs(statement);
  tree type = target ? TREE_TYPE(target) : nullptr;
  Call call{.callee = callee_of(statement), .signature = unit_.types.signature_of_call(statement)};
  call.signature.method = build_.string(virtual_name_called(statement));
  describe_arguments(statement, call);
  if (constructs_base(statement)) call.arguments.front().flags |= Argument::kBase;
  if (tree chain = gimple_call_chain(statement)) call.static_chain = value_of(chain);
  call.uses_result = target && (TREE_CODE(target) != SSA_NAME || !has_zero_uses(target));
  if (target && TREE_ADDRESSABLE(type)) {
    call.return_slot = address_of(target);
    target = nullptr;
  } else if (target && (TREE_CODE(target) != SSA_NAME || needed(target))) {
    call.results.resize(unit_.types.pieces(type).size());
    for (RegisterId& part : call.results)
      part = declared(build_.temporary(), gimple_call_return_type(statement));
  }
  const std::vector<Operand> results(call.results.begin(), call.results.end());
  call.site = add_site({.kind = SiteKind::Call,
                        .indirect = !callee,
                        .statement = build_.next_statement(),
                        .pointer = call.callee},
                       gimple_call_fn(statement));
  build_.call(std::move(call));
  if (!target) return;
  unit_.types.note_conversion(type, gimple_call_return_type(statement));
  if (results.size() == 1 && TREE_CODE(target) != SSA_NAME)
    note_cast(results.front(), gimple_call_return_type(statement), type);
  write(target, type, results);
}

Operand Body::callee_of(gcall* statement) {
  tree function = gimple_call_fn(statement);
  if (TREE_CODE(function) == INTEGER_CST) return kExternalConstant;
  // GIMPLE drops the cast in ((type *) pointer) (), and keeps its type in the call.
  unit_.types.note_call_through(gimple_call_fntype(statement), TREE_TYPE(function));
  tree callee = gimple_call_fndecl(statement);
  constexpr std::array kSizedAtomics = {BUILT_IN_ATOMIC_LOAD, BUILT_IN_ATOMIC_STORE, BUILT_IN_ATOMIC_EXCHANGE,
                                        BUILT_IN_ATOMIC_COMPARE_EXCHANGE};
  if (callee && fndecl_built_in_p(callee, BUILT_IN_NORMAL) &&
      contains(kSizedAtomics, DECL_FUNCTION_CODE(callee))) {
    Object& object = program_.objects[unit_.symbols.object_for(callee)];
    if (object.symbol == object.name) object.symbol = build_.string(program_.text(object.name) + ".sized");
  }
  return value_of(function);
}

Argument Body::lower_argument(tree operand, tree parameter_type) {
  // Some ABIs pass a character as an `int`. Where that is as wide as a pointer, it is still only a byte.
  if (gassign* widening =
          TREE_CODE(operand) == SSA_NAME ? dyn_cast<gassign*>(SSA_NAME_DEF_STMT(operand)) : nullptr;
      widening && gimple_assign_cast_p(widening) && parameter_type && is_narrow(parameter_type) &&
      !is_narrow(TREE_TYPE(operand)))
    operand = gimple_assign_rhs1(widening);
  tree type = TREE_TYPE(operand);
  if (!integer_zerop(operand)) unit_.types.note_conversion(parameter_type, type);
  Argument passed{read(operand, type)};
  // glibc declares a socket's address as a union of pointers, which is passed as its first member.
  if (TREE_CODE(type) == UNION_TYPE && TYPE_TRANSPARENT_AGGR(type) &&
      POINTER_TYPE_P(TREE_TYPE(first_field(type)))) {
    passed.parts = {build_.merged(passed.parts)};
    passed.flags = Argument::kPointer |
                   (TYPE_READONLY(TREE_TYPE(TREE_TYPE(first_field(type)))) ? 0U : Argument::kWritable);
  } else if (POINTER_TYPE_P(type)) {
    passed.flags = Argument::kPointer;
    if (parameter_type && FUNCTION_POINTER_TYPE_P(parameter_type)) passed.flags |= Argument::kCode;
    passed.number = size_in_bytes_or_zero(declared_pointee(operand));
    if (tree pointee = declared_pointee(operand); !FUNC_OR_METHOD_TYPE_P(pointee))
      passed.pointee = unit_.types.lower(pointee);
    note_cast(passed.parts.front(), type, parameter_type);
    if (parameter_type && POINTER_TYPE_P(parameter_type) && !TYPE_READONLY(TREE_TYPE(parameter_type)))
      passed.flags |= Argument::kWritable;
  } else if (TREE_CODE(operand) == INTEGER_CST && tree_fits_shwi_p(operand)) {
    passed.flags = Argument::kExactNumber;
    passed.number = tree_to_shwi(operand);
  } else if (const std::optional<int64_t> bits =
                 is_narrow(type) || POINTER_SIZE <= 32 ? possible_bits(operand) : std::nullopt) {
    passed.flags = Argument::kKnownBits;
    passed.number = *bits;
  } else if (INTEGRAL_TYPE_P(type) && TREE_CODE(operand) == SSA_NAME) {
    const Offsets multiples = offsets_of(operand);
    passed.number = multiples.first == 0 ? multiples.stride : 0;
    if (is_string_length(operand)) passed.flags = Argument::kStringLength;
  }
  return passed;
}

void Body::describe_arguments(gcall* statement, Call& call) {
  attr_fnspec spec = gimple_call_fnspec(statement);
  tree rest = TYPE_ARG_TYPES(gimple_call_fntype(statement));
  std::optional<std::string_view> format;
  size_t named = 0;
  for (unsigned i = 0; i < gimple_call_num_args(statement); ++i) {
    tree operand = gimple_call_arg(statement, i);
    call.arguments.push_back(lower_argument(operand, rest ? TREE_VALUE(rest) : nullptr));
    Argument& passed = call.arguments.back();
    if (passed.has(Argument::kPointer) && spec.known_p() && spec.arg_specified_p(i) && spec.arg_noescape_p(i))
      passed.flags |= Argument::kNotKept;
    if (!prototype_p(gimple_call_fntype(statement)) && passed.has(Argument::kPointer))
      passed.flags |= Argument::kWritable;
    if (!rest) continue;
    rest = TREE_CHAIN(rest);
    format = literal_in(operand);
    if (format && looks_up_symbol(statement))
      passed.text = build_.string(format->substr(0, format->find('\0')));
    ++named;
  }
  if (format) mark_printed_arguments(*format, std::span(call.arguments).subspan(named));
}

bool Body::lower_probe(gcall* statement, tree callee) {
  const std::string name = identifier_text(DECL_NAME(callee));
  const bool alias = name == "__aliasfi_alias";
  if (!alias && name != "__aliasfi_points_to") return false;
  Site site{.kind = alias ? SiteKind::AliasProbe : SiteKind::PointsToProbe, .indirect = true};
  std::vector<std::string> texts;
  if (gimple_call_num_args(statement) != (alias ? 2U : 1U)) {
    error_at(gimple_location(statement), "aliasfi: %qs takes %s", name.c_str(),
             alias ? "two pointers" : "one pointer");
    return true;
  }
  for (unsigned i = 0; i < gimple_call_num_args(statement); ++i) {
    tree operand = gimple_call_arg(statement, i);
    (i == 0 ? site.pointer : site.other) = build_.merged(read(operand, TREE_TYPE(operand)));
    texts.push_back(source_text(operand));
  }
  site.text = build_.string(join(texts, ","));
  add_site(site, nullptr);
  return true;
}

// The first pointer in a va_list.
Span Body::listed() {
  for (const Span& piece : unit_.types.pieces(without_arrays(va_list_type_node)))
    if (piece.type > kNumberAccess && piece.type &&
        program_.types[program_.access_types[piece.type].scalar].kind == TypeKind::Pointer)
      return piece;
  return build_.word();
}

// A va_list holds the values of all the extra arguments, so copying it copies them.
bool Body::lower_builtin(gcall* statement, tree callee) {
  if (!fndecl_built_in_p(callee, BUILT_IN_NORMAL)) return false;
  const auto operand = [&](unsigned i) { return value_of(gimple_call_arg(statement, i)); };
  const unsigned count = gimple_call_num_args(statement);
  switch (DECL_FUNCTION_CODE(callee)) {
    case BUILT_IN_VA_START:
      if (count == 0) return false;
      build_.store(
          operand(0),
          Span::of(0, std::max(size_in_bytes_or_zero(va_list_type_node),
                               size_in_bytes_or_zero(declared_pointee(gimple_call_arg(statement, 0)))))
              .as(listed().type),
          own().variadic);
      return true;
    case BUILT_IN_VA_COPY:
      if (count != 2) return false;
      build_.store(operand(0), Span::of(0, size_in_bytes_or_zero(va_list_type_node)).as(listed().type),
                   TREE_CODE(va_list_type_node) == ARRAY_TYPE
                       ? build_.load(operand(1), listed())
                       : build_.merged(read(gimple_call_arg(statement, 1), va_list_type_node)));
      return true;
    case BUILT_IN_INIT_TRAMPOLINE:
    case BUILT_IN_INIT_HEAP_TRAMPOLINE:
    case BUILT_IN_INIT_DESCRIPTOR: {
      const ObjectId nested = program_.constant_object(operand(1));
      if (!nested || !program_.objects[nested].body) return false;
      build_.store(operand(0), build_.word(), operand(1));
      build_.copy(program_.functions[program_.objects[nested].body].static_chain, operand(2));
      return true;
    }
    case BUILT_IN_APPLY_ARGS:
    case BUILT_IN_NEXT_ARG:
      // The function's arguments can be read through the result.
      for_each_parameter(own(), [&](RegisterId parameter) { build_.escape(parameter); });
      return false;
    default:
      return false;
  }
}

void Body::lower_internal_call(gcall* statement) {
  tree target = gimple_call_lhs(statement);
  const internal_fn function = gimple_call_internal_fn(statement);
  const std::string_view name = internal_fn_name(function);
  if (name == "ASSUME") return;  // An assumption is never evaluated.
  std::vector<Operand> inputs;
  for (unsigned i = 0; i < gimple_call_num_args(statement); ++i)
    if (tree operand = gimple_call_arg(statement, i); !is_in_memory(operand))
      inputs.push_back(value_of(operand));
  const auto starts_name = [&](std::string_view prefix) { return name.starts_with(prefix); };
  Operand result;
  if (function == IFN_VA_ARG) {
    result = build_.load(inputs.front(), listed());
    if (target) unit_.types.note_conversion(TREE_TYPE(target), ptr_type_node);
  } else if (function == IFN_LAUNDER || function == IFN_BUILTIN_EXPECT || name == "ACCESS_WITH_SIZE") {
    result = inputs.front();

  } else if (!gimple_vuse(statement) || any_of(std::array{"UBSAN_", "ASAN_", "HWASAN_", "TSAN_", "GOMP_SIMD_",
                                                          "ABNORMAL_", "DEFERRED_INIT", "UNIQUE"},
                                               starts_name)) {
    if (target) result = blurred(build_.merged(inputs));
  } else {
    for (Operand input : inputs) build_.escape(input);
    build_.emit(Op::Sync);
    result = kExternalConstant;
  }
  if (target) write(target, TREE_TYPE(target), {result});
}

// An empty template can only hand its inputs on. Any other is unknown code.
void Body::lower_asm(gasm* statement) {
  const bool empty = trim(gimple_asm_string(statement)).empty();
  std::vector<Operand> inputs;
  const auto take = [&](tree operand, bool is_read) {
    if (is_read)
      for (Operand part : read(operand, TREE_TYPE(operand))) inputs.push_back(part);
    if (!empty && is_in_memory(operand)) inputs.push_back(address_of(operand));
  };
  for (unsigned i = 0; i < gimple_asm_ninputs(statement); ++i)
    take(TREE_VALUE(gimple_asm_input_op(statement, i)), true);
  for (unsigned i = 0; i < gimple_asm_noutputs(statement); ++i)
    take(TREE_VALUE(gimple_asm_output_op(statement, i)), false);
  std::vector<std::string> named = symbols_in_asm(gimple_asm_string(statement));
  for (Operand input : inputs)
    if (const ObjectId given = program_.constant_object(input);
        given && !empty && program_.objects[given].kind == ObjectKind::Function)
      named.push_back(program_.text(program_.objects[given].symbol));
  if (!named.empty()) add_site({.kind = SiteKind::Asm, .text = build_.string(join(named, " "))}, nullptr);
  Operand result = build_.merged(inputs);
  const uint32_t flags = is_arithmetic(statement) ? Statement::kOnlyBytes : 0U;
  bool has_pointer = false;
  for (unsigned i = 0; i < gimple_asm_ninputs(statement); ++i)
    has_pointer |= POINTER_TYPE_P(TREE_TYPE(TREE_VALUE(gimple_asm_input_op(statement, i))));
  if (!empty) {
    // It may have read a word through one of its pointers.
    if (flags != 0 && has_pointer)
      result = build_.merged({{result, build_.load(result, Span::anywhere().as(build_.bare_access(
                                                               AccessKind::Packed, Type::kWord)))}});
    if (result) build_.emit({.op = Op::Escape, .flags = flags, .value = result});
    result =
        build_.merged({{blurred(result), flags == 0 ? kExternalConstant : build_.constant(kFixedInteger)}});
  }
  if (!empty || gimple_asm_clobbers_memory_p(statement)) build_.emit({.op = Op::Sync, .flags = flags});
  for (unsigned i = 0; i < gimple_asm_noutputs(statement); ++i) {
    tree output = TREE_VALUE(gimple_asm_output_op(statement, i));
    // The template may leave memory as it was.
    const Operand kept =
        is_in_memory(output)
            ? build_.load(address_of(output), Span::of(0, size_in_bytes_or_zero(TREE_TYPE(output))))
            : Operand();
    write(output, TREE_TYPE(output), {build_.merged({{result, kept}})});
  }
}

}  // namespace aliasfi
