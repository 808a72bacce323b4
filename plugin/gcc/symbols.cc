#include "gcc/symbols.h"

#include "gcc/classes.h"

namespace aliasfi {
namespace {

// Asking for a local symbol's name too early would change the numbers that GCC gives out.
std::string symbol_name(tree decl) {
  const bool has_name = TREE_CODE(decl) != CONST_DECL &&
                        (DECL_ASSEMBLER_NAME_SET_P(decl) || TREE_PUBLIC(decl) || DECL_EXTERNAL(decl));
  return plain_symbol(identifier_text(has_name ? DECL_ASSEMBLER_NAME(decl) : DECL_NAME(decl)));
}

bool has_attribute(tree decl, const char* name) {
  return lookup_attribute(name, DECL_ATTRIBUTES(decl)) ||
         lookup_attribute(name, TYPE_ATTRIBUTES(TREE_TYPE(decl)));
}

Definition definition_of(tree decl, symtab_node* node) {
  if (TREE_CODE(decl) == CONST_DECL) return Definition::Strong;
  if (auto* function = node ? dyn_cast<cgraph_node*>(node) : nullptr; function && DECL_EXTERNAL(decl))
    return is_analysed(function) || (function->definition && function->alias) ? Definition::InlineOnly
                                                                              : Definition::None;
  if (DECL_EXTERNAL(decl) || (TREE_CODE(decl) == FUNCTION_DECL && !(node && node->definition)))
    return Definition::None;
  if (!TREE_PUBLIC(decl)) return Definition::Strong;
  if (DECL_COMDAT(decl) || DECL_ONE_ONLY(decl)) return Definition::Comdat;
  if (DECL_WEAK(decl)) return Definition::Weak;
  return VAR_P(decl) && DECL_COMMON(decl) && !DECL_INITIAL(decl) ? Definition::Common : Definition::Strong;
}

uint32_t flags_of_function(tree decl) {
  uint32_t flags = 0;
  const int effects = flags_from_decl_or_type(decl);
  if (DECL_STATIC_CONSTRUCTOR(decl)) flags |= Object::kConstructor;
  if (DECL_STATIC_DESTRUCTOR(decl)) flags |= Object::kDestructor;
  if (DECL_IN_SYSTEM_HEADER(decl)) flags |= Object::kInSystemHeader;
  if (DECL_CXX_CONSTRUCTOR_P(decl)) flags |= Object::kBuildsObject;
  if (effects & ECF_CONST) flags |= Object::kConstFunction;
  if (effects & ECF_PURE) flags |= Object::kPureFunction;
  if (effects & ECF_MALLOC) flags |= Object::kMallocFunction;
  // Names with two leading underscores, and the C++ library's, are not the user's to define.
  const std::string symbol = symbol_name(decl);
  if (fndecl_built_in_p(decl) || DECL_IN_SYSTEM_HEADER(decl) || symbol.starts_with("__") ||
      symbol.starts_with("_Z"))
    flags |= Object::kBuiltin;
  if (fndecl_built_in_p(decl)) flags |= Object::kStandard;
  if (fndecl_built_in_p(decl) && (symbol.starts_with("__builtin_") || (effects & ECF_LEAF)))
    flags |= Object::kArtificial;
  for (const char* entry : {"interrupt", "interrupt_handler", "isr", "signal"})
    if (has_attribute(decl, entry)) flags |= Object::kUsed;
  return flags;
}

bool ends_in_open_array(tree type) {
  tree last = nullptr;
  if (RECORD_OR_UNION_TYPE_P(type))
    for (tree field = TYPE_FIELDS(type); field; field = DECL_CHAIN(field))
      if (TREE_CODE(field) == FIELD_DECL) last = TREE_TYPE(field);
  return last &&
         (TREE_CODE(last) == ARRAY_TYPE ? size_in_bytes_or_zero(last) == 0 : ends_in_open_array(last));
}

std::string scope_name(tree scope) {
  tree name = TYPE_P(scope) ? TYPE_NAME(scope) : scope;
  const std::string text = identifier_text(name && DECL_P(name) ? DECL_NAME(name) : name);
  return text.starts_with("._") || text.starts_with("<lambda") ? "lambda" : text;
}

}  // namespace

std::string plain_symbol(const std::string& name) {
  if (name.size() > 3 && name.starts_with("*\"") && name.ends_with('"'))
    return name.substr(2, name.size() - 3);
  return name.starts_with('*') ? name.substr(1) : name;
}

std::string source_name(tree decl) {
  std::string name = identifier_text(DECL_NAME(decl));
  tree scope = DECL_CONTEXT(decl);
  if (scope && TYPE_P(scope) && (name.starts_with("__ct") || name.starts_with("__dt")))
    name = fmt::format("{}{}", name[2] == 'd' ? "~" : "", scope_name(scope));
  if (name.starts_with("__conv_op")) name = "operator";
  for (; scope && (TYPE_P(scope) || TREE_CODE(scope) == NAMESPACE_DECL);
       scope = TYPE_P(scope) ? TYPE_CONTEXT(scope) : DECL_CONTEXT(scope))
    if (const std::string outer = scope_name(scope);
        !outer.empty() && outer != "::" && outer != "__cxx11" && !outer.starts_with("_GLOBAL__N"))
      name = fmt::format("{}::{}", outer, name);
  return name;
}

bool is_analysed(cgraph_node* node) {
  if (!node->definition || node->alias || node->inlined_to || !(node->thunk || node->has_gimple_body_p()))
    return false;
  if (!DECL_EXTERNAL(node->decl)) return true;
  const std::string symbol = symbol_name(node->decl);
  return symbol.starts_with("_Z") || !ModelTable::built_in().find(symbol);
}

bool is_users(tree decl) {
  return decl && DECL_P(decl) && DECL_NAME(decl) &&
         (!DECL_ARTIFICIAL(decl) || id_equal(DECL_NAME(decl), "this"));
}

Position Symbols::position_of(location_t location) {
  const expanded_location where = expand_location(location);
  if (!where.file || where.line <= 0) return {};
  const StringId file = memoised(files_, where.file, [&] {
    const StringId name = build_.string(mapped_path(where.file));
    if (where.sysp) program_.system_headers.push_back(name);
    return name;
  });
  return {file, static_cast<uint32_t>(where.line), static_cast<uint32_t>(std::max(where.column, 0))};
}

ObjectId Symbols::object_for(tree decl) {
  if (const auto known = by_decl_.find(decl); known != by_decl_.end()) return known->second;
  const bool scoped =
      TREE_CODE(decl) == LABEL_DECL ||
      (TREE_CODE(decl) != FUNCTION_DECL && TREE_CODE(decl) != CONST_DECL && !is_global_var(decl));
  if (scoped) return add_scoped(decl);
  // Several declarations may stand for one symbol, as memcpy and __builtin_memcpy do.
  if (!TREE_PUBLIC(decl) && !DECL_EXTERNAL(decl)) return add_symbol(decl);
  const auto same = by_symbol_.find(symbol_name(decl));
  return same == by_symbol_.end() ? add_symbol(decl) : by_decl_[decl] = same->second;
}

ObjectId Symbols::add(tree decl, Object object) {
  object.position = position_of(DECL_SOURCE_LOCATION(decl));
  if (object.name == kEmptyString) {
    const Position& at = object.position.line != 0 ? object.position : build_.position;
    object.name = build_.string(fmt::format("temporary@{}:{}", base_name(program_.text(at.file)), at.line));
  }
  const ObjectId id = program_.objects.add(object);
  decls.grown(id) = decl;
  return by_decl_[decl] = id;
}

FunctionId Symbols::enclosing_body(tree decl) {
  tree function = decl_function_context(decl);
  const auto known = by_decl_.find(function);
  return known == by_decl_.end() ? FunctionId() : program_.objects[known->second].body;
}

void Symbols::describe_variable(tree decl, Object& object) {
  tree type = TREE_TYPE(decl);
  // A vtable's slots stay apart: with no type it has no array. A typeinfo is not declared as what it is.
  if (!(VAR_P(decl) && DECL_VIRTUAL_P(decl)) && !program_.text(object.symbol).starts_with("_ZTI"))
    object.type = types_.lower(type);
  if (!ends_in_open_array(type)) object.size = size_in_bytes_or_zero(type);
  if (DECL_ARTIFICIAL(decl) || !DECL_NAME(decl)) object.flags |= Object::kArtificial;
}

ObjectId Symbols::add_scoped(tree decl) {
  const bool label = TREE_CODE(decl) == LABEL_DECL;
  Object object{.kind = label ? ObjectKind::Label : ObjectKind::Local};
  object.owner = label && enclosing_body(decl) ? enclosing_body(decl) : build_.current_function();
  if (!object.owner || object.owner == kStartup) return kExternalObject;
  if (TREE_CODE(decl) == RESULT_DECL && !DECL_NAME(decl))
    object.name = build_.string("return-value");
  else if (DECL_NAME(decl))
    object.name = build_.string(identifier_text(DECL_NAME(decl)));
  if (label)
    object.flags = is_users(decl) ? 0U : Object::kArtificial;
  else
    describe_variable(decl, object);
  return add(decl, object);
}

ObjectId Symbols::add_symbol(tree decl) {
  const bool function = TREE_CODE(decl) == FUNCTION_DECL;
  symtab_node* node = TREE_CODE(decl) == CONST_DECL ? nullptr : symtab_node::get(decl);
  const std::string symbol = symbol_name(decl);
  Object object{.kind = function ? ObjectKind::Function : ObjectKind::Global,
                .definition = definition_of(decl, node),
                .name = build_.string(symbol.starts_with("_ZT")  ? demangled(symbol)
                                      : symbol.starts_with(".L") ? ""
                                                                 : source_name(decl)),
                .symbol = build_.string(symbol)};
  if (TREE_PUBLIC(decl) || DECL_EXTERNAL(decl)) object.flags |= Object::kPublic;
  if (node && node->get_section() && !node->implicit_section)
    object.section = build_.string(node->get_section());
  if (DECL_PRESERVE_P(decl)) object.flags |= function ? Object::kUsed : Object::kKept;
  if (has_attribute(decl, "externally_visible")) object.flags |= Object::kUsed;
  // At link time one Program holds many units.
  if (const_tree unit = in_lto_p ? get_ultimate_context(decl) : nullptr; unit && DECL_NAME(unit))
    object.unit = build_.string(identifier_text(DECL_NAME(unit)));
  if (function) {
    object.flags |= flags_of_function(decl);
    object.signature = types_.signature_of_function(decl);
    object.signature.method = build_.string(virtual_name(decl));
    if (object.definition == Definition::None) object.mentions = records_in_prototype(TREE_TYPE(decl));
  } else {
    describe_variable(decl, object);
    object.owner = enclosing_body(decl);
    if (VAR_P(decl) && DECL_THREAD_LOCAL_P(decl)) object.flags |= Object::kThreadLocal;
    if (VAR_P(decl) && DECL_HARD_REGISTER(decl)) object.flags |= Object::kUsed;
    if (TREE_READONLY(decl) && !TREE_THIS_VOLATILE(decl) && object.definition != Definition::None)
      object.flags |= Object::kReadOnly;
  }
  const ObjectId id = add(decl, object);
  if (!symbol.empty() && (object.has(Object::kPublic) || !in_lto_p)) by_symbol_.emplace(symbol, id);
  if (!function && object.definition != Definition::None) uninitialised.push_back(id);
  return id;
}

}  // namespace aliasfi
