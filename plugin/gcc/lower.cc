#include "gcc/lower.h"

#include "gcc/arithmetic.h"
#include "gcc/identity.h"
#include "gcc/section.h"

namespace aliasfi {
namespace {

// Another function's trampoline or thunk may refer to these before the body is lowered.
void declare_body(UnitLowering& unit, cgraph_node* node) {
  const ObjectId object = unit.symbols.object_for(node->decl);
  // A gnu_inline function and its real definition share a symbol.
  if (unit.program.objects[object].body) return;
  Function& function = unit.program.functions[unit.build.add_body(object)];
  if (DECL_STATIC_CHAIN(node->decl)) function.static_chain = unit.build.temporary();
  if (stdarg_p(TREE_TYPE(node->decl))) function.variadic = unit.build.temporary();
}

void link_alias(UnitLowering& unit, symtab_node* node) {
  tree target = node->analyzed ? node->get_alias_target()->decl : node->get_alias_target_tree();
  if (!target || !DECL_P(target)) return;
  const ObjectId alias = unit.symbols.object_for(node->decl);
  const ObjectId original = unit.symbols.object_for(target);
  if (alias == original) return;
  unit.program.objects[alias].alias_of = original;
  if (node->ifunc_resolver) unit.program.objects[alias].flags |= Object::kIfunc;
}

// A thunk has no GIMPLE: it moves `this`, calls its target, and may move the result instead.
void lower_thunk(UnitLowering& unit, FunctionId id, cgraph_node* node) {
  Builder& build = unit.build;
  const thunk_info& thunk = *thunk_info::get(node);
  const Offsets by = thunk.virtual_offset_p || thunk.indirect_offset != 0
                         ? Offsets::anywhere()
                         : Offsets::exactly(thunk.fixed_offset);
  tree type = TREE_TYPE(node->decl);
  Function& function = unit.program.functions[id];
  unit.program.objects[function.object].flags |= Object::kArtificial;
  build.position = unit.program.objects[function.object].position;
  build.begin_function(id);
  build.begin_next_block();
  const auto registers_for = [&](tree of) {
    std::vector<RegisterId> parts(TREE_ADDRESSABLE(of) ? 1 : unit.types.pieces(of).size());
    for (RegisterId& part : parts) part = unit.program.registers.add({.narrow = is_narrow(of)});
    return parts;
  };
  function.return_slot = build.temporary();
  Call call{.callee = node->callees ? unit.address_of(node->callees->callee->decl) : kExternalConstant,
            .results = registers_for(TREE_TYPE(type)),
            .return_slot = function.return_slot};
  for (tree rest = TYPE_ARG_TYPES(type); rest && !VOID_TYPE_P(TREE_VALUE(rest)); rest = TREE_CHAIN(rest)) {
    const std::vector<RegisterId>& parts = function.parameters.emplace_back(registers_for(TREE_VALUE(rest)));
    call.arguments.push_back({{parts.begin(), parts.end()}});
  }
  if (function.variadic) call.arguments.push_back(argument(function.variadic));
  if (thunk.this_adjusting && !call.arguments.empty())
    call.arguments[0] = argument(build.shifted(call.arguments[0].parts.front(), by));
  const std::vector<RegisterId> results = call.results;
  build.call(std::move(call));
  for (RegisterId result : results) {
    function.results.push_back(unit.program.registers.add(Register(unit.program.registers[result])));
    build.copy(function.results.back(), thunk.this_adjusting ? result : build.shifted(result, by));
  }
}

// Enough of it to tell it from most others. Empty unless it is a plain string, whose only NUL ends it.
std::string_view end_of_literal(tree literal) {
  constexpr size_t kKeptBytes = 24;
  if (TREE_CODE(literal) != STRING_CST) return {};
  const std::string_view text(TREE_STRING_POINTER(literal), TREE_STRING_LENGTH(literal));
  const size_t length = text.find('\0');
  if (length + 1 != text.size() || length == std::string_view::npos) return {};
  return text.substr(0, length).substr(length - std::min(length, kKeptBytes));
}

}  // namespace

std::optional<bool> last_setting_of(opt_code flag) {
  std::optional<bool> setting;
  for (const cl_decoded_option& option : std::span(save_decoded_options, save_decoded_options_count))
    if (option.opt_index == flag) setting = option.value != 0;
  return setting;
}

bool is_plain_integer(tree type) {
  return INTEGRAL_TYPE_P(type) && TYPE_PRECISION(type) <= 64 &&
         TYPE_PRECISION(type) == size_in_bytes_or_zero(type) * BITS_PER_UNIT;
}

Operand UnitLowering::address_of(tree base) {
  if (TREE_CODE(base) == COMPOUND_LITERAL_EXPR) base = COMPOUND_LITERAL_EXPR_DECL(base);
  if (CONSTANT_CLASS_P(base))
    return build.constant({.object = kLiteralsObject, .literal = build.string(end_of_literal(base))});
  const ObjectId object = DECL_P(base) ? symbols.object_for(base) : kExternalObject;
  return object == kExternalObject ? kExternalConstant : build.address_of(object);
}

Operand UnitLowering::address_in_constant(tree integer) {
  if (!may_be_fixed_address(integer)) return {};
  tree type = TREE_TYPE(integer);
  if (!POINTER_TYPE_P(type)) return build.constant(kFixedInteger);
  return FUNC_OR_METHOD_TYPE_P(TREE_TYPE(type)) ? kExternalConstant : build.constant(kFixedPointer);
}

FormulaId UnitLowering::integer_formula(tree type, Formula formula) {
  formula.bits = TYPE_PRECISION(type);
  formula.is_signed = !TYPE_UNSIGNED(type);
  if (formula.op != Arithmetic::Number) return program.formulas.add(formula);
  return memoised(numbers_, mix(mix(formula.number), formula.bits * 2 + formula.is_signed),
                  [&] { return program.formulas.add(formula); });
}

FormulaId UnitLowering::number_formula(tree number) {
  if (TREE_CODE(number) != INTEGER_CST || !is_plain_integer(TREE_TYPE(number))) return {};
  return integer_formula(TREE_TYPE(number),
                         {.number = static_cast<int64_t>(wi::to_widest(number).to_uhwi())});
}

// Any word but the first of an instruction, which is its name. An assignment and a label start with a symbol.
std::vector<std::string> symbols_in_asm(std::string_view text) {
  std::vector<std::string> symbols;
  bool starts_instruction = true;
  for (size_t at = 0; at < text.size();) {
    size_t end = at;
    while (end < text.size() && ISIDNUM(text[end])) ++end;
    if (end == at) {
      starts_instruction |= text[at] == '\n' || text[at] == ';';
      ++at;
      continue;
    }
    const std::string_view rest = trim(text.substr(end));
    const bool defines = rest.starts_with(':') || rest.starts_with('=');
    if (!ISDIGIT(text[at]) && (defines || !starts_instruction))
      symbols.emplace_back(text.substr(at, end - at));
    starts_instruction &= rest.starts_with(':');
    at = end;
  }
  sort_unique(symbols);
  return symbols;
}

Lowered lower_unit(bool trusts_types) {
  Lowered lowered{empty_program(POINTER_SIZE_UNITS)};
  UnitLowering unit(lowered.program);
  unit.trusts_types = trusts_types;
  lowered.program.unit = unit.build.string(mapped_path(main_input_filename));
  lowered.program.bare_metal = last_setting_of(OPT_ffreestanding).value_or(false) || !kTargetHasSystem;
  lowered.program.shows_conversions = true;
  std::vector<symtab_node*> nodes;
  symtab_node* node = nullptr;
  FOR_EACH_SYMBOL(node)
  if ((node->definition || node->weakref) && !is_assumption(node->decl)) nodes.push_back(node);
  std::ranges::sort(
      nodes, {}, [](symtab_node* each) { return std::pair(bool(DECL_EXTERNAL(each->decl)), each->order); });

  for (symtab_node* each : nodes) {
    auto* function = dyn_cast<cgraph_node*>(each);
    if (!function || !is_analysed(function)) continue;
    if (in_lto_p && !function->thunk) function->get_untransformed_body();
    declare_body(unit, function);
  }
  for (symtab_node* each : nodes) unit.symbols.object_for(each->decl);
  for (symtab_node* each : nodes)
    if (each->alias) link_alias(unit, each);
  for (std::string_view text : top_level_asm())
    if (!is_embedding(text))
      for (const std::string& word : symbols_in_asm(text))
        lowered.program.named_in_asm.push_back(unit.build.string(word));
  for (tree operand : top_level_asm_operands()) {
    const ObjectId named = unit.symbols.object_for(operand);
    lowered.program.named_in_asm.push_back(lowered.program.objects[named].symbol);
  }

  for (FunctionId id : IdRange<FunctionId>{kStartup.index + 1, lowered.program.functions.count()}) {
    cgraph_node* function = cgraph_node::get(unit.symbols.decls[lowered.program.functions[id].object]);
    if (function->thunk)
      lower_thunk(unit, id, function);
    else
      lower_body(unit, id);
  }
  lower_initialisers(unit);
  sort_unique(lowered.program.named_in_asm);
  lowered.origins = std::move(unit.origins);
  lowered.decls = std::move(unit.symbols.decls);
  lowered.decls.resize(lowered.program.objects.size());
  return lowered;
}

}  // namespace aliasfi
