#include "gcc/identity.h"

#include "gcc/types.h"

namespace aliasfi {
namespace {

// C++ gives a struct without a tag the name of its typedef. C does not, and the two must agree.
bool has_tag(tree record) {
  tree stub = TYPE_STUB_DECL(record);
  return TYPE_NAME(record) &&
         !(stub && DECL_P(stub) && DECL_NAME(stub) && IDENTIFIER_ANON_P(DECL_NAME(stub)));
}

// The arguments of the templates that a class is an instance of, or lies in.
uint64_t hash_of_instance(tree record) {
  uint64_t hash = 0;
  for (; record && RECORD_OR_UNION_TYPE_P(record); record = TYPE_CONTEXT(record)) {
    tree name = TYPE_NAME(TYPE_MAIN_VARIANT(record));
    const char* spelled = name && DECL_P(name) && has_tag(record) ? lang_hooks.dwarf_name(name, 0) : nullptr;
    if (spelled && strchr(spelled, '<')) hash = mix(hash, Hash()(std::string(spelled)));
  }
  return hash;
}

int64_t identity_of_record(tree record) {
  // The C++ front end copies a base class without its padding through a twin of the class.
  if (type_name(record).starts_with("__as_base") && TYPE_CONTEXT(record))
    return identity_of(TYPE_CONTEXT(record));
  if (has_tag(record))
    return Type::identity_from(mix(Hash()(type_name(record)), lang_GNU_CXX() ? hash_of_instance(record) : 0));
  uint64_t hash = TREE_CODE(record) == UNION_TYPE;
  for_each_field(record, [&](tree field) {
    const std::string name = identifier_text(DECL_NAME(field));
    hash = mix(mix(hash, int_byte_position(field)), Hash()(name));
  });
  return Type::identity_from(hash);
}

// One without a prototype is compatible with many, as void * is.
int64_t identity_of_code_pointer(tree function) {
  if (!prototype_p(function)) return Type::kVoidPointer;
  uint64_t hash = mix(identity_of(TREE_TYPE(function)), stdarg_p(function));
  tree rest = TYPE_ARG_TYPES(function);
  if (TREE_CODE(function) == METHOD_TYPE) rest = TREE_CHAIN(rest);
  for (; rest; rest = TREE_CHAIN(rest)) hash = mix(hash, identity_of(TREE_VALUE(rest)));
  return Type::identity_from(hash);
}

int64_t identity_of_pointer(tree pointee) {
  if (FUNC_OR_METHOD_TYPE_P(pointee)) return identity_of_code_pointer(pointee);
  if (VOID_TYPE_P(pointee)) return Type::kVoidPointer;
  // As in GCC, void ** is one more void *.
  const int64_t identity = identity_of(pointee);
  return identity == Type::kVoidPointer ? identity : Type::pointer_to(identity);
}

}  // namespace

tree without_arrays(tree type) {
  while (TREE_CODE(type) == ARRAY_TYPE) type = TREE_TYPE(type);
  return type;
}

bool is_narrow(tree type) {
  if (TREE_CODE(type) == COMPLEX_TYPE) type = TREE_TYPE(type);
  if (INTEGRAL_TYPE_P(type)) return TYPE_PRECISION(type) * 2 <= static_cast<int>(POINTER_SIZE);
  return SCALAR_FLOAT_TYPE_P(type) || FIXED_POINT_TYPE_P(type);
}

int64_t identity_of(tree type) {
  type = TYPE_MAIN_VARIANT(without_arrays(type));
  if (RECORD_OR_UNION_TYPE_P(type)) return identity_of_record(type);
  if (POINTER_TYPE_P(type)) return identity_of_pointer(without_arrays(TREE_TYPE(type)));
  if (VOID_TYPE_P(type) || FUNC_OR_METHOD_TYPE_P(type)) return 0;
  return is_narrow(type) ? std::min(size_in_bytes_or_zero(type), Type::kWord - 1) : Type::kWord;
}

}  // namespace aliasfi
