#include "program/ir/copies.h"

#include "gcc/identity.h"
#include "gcc/symbols.h"
#include "gcc/types.h"
#include "program/ir/scalars.h"

namespace aliasfi {
namespace {

char class_of(tree type) {
  if (VOID_TYPE_P(type)) return 'v';
  if (RECORD_OR_UNION_TYPE_P(type) && TYPE_TRANSPARENT_AGGR(type) && first_field(type))
    return class_of(TREE_TYPE(first_field(type)));
  if (POINTER_TYPE_P(type) || TREE_CODE(type) == NULLPTR_TYPE) return 'p';
  if (INTEGRAL_TYPE_P(type) || TREE_CODE(type) == OFFSET_TYPE) return 'i';
  return SCALAR_FLOAT_TYPE_P(type) ? 'f' : 'a';
}

// A class that cannot be copied bit by bit is passed by its address.
char class_of_parameter(tree type) { return TREE_ADDRESSABLE(type) ? 'p' : class_of(type); }

// Spells a type alike in every unit, without its qualifiers and typedefs.
uint64_t fingerprint(tree type, int depth) {
  constexpr int kDeepest = 8;
  type = TYPE_MAIN_VARIANT(type);
  uint64_t hash = TREE_CODE(type) == ENUMERAL_TYPE ? INTEGER_TYPE : TREE_CODE(type);
  if (depth > kDeepest) return hash;
  if (RECORD_OR_UNION_TYPE_P(type)) return mix(hash, Hash()(type_name(type)));
  if (INTEGRAL_TYPE_P(type) || SCALAR_FLOAT_TYPE_P(type))
    return mix(hash, TYPE_PRECISION(type) * 2 + TYPE_UNSIGNED(type));
  if (TREE_TYPE(type)) hash = mix(hash, fingerprint(TREE_TYPE(type), depth + 1));
  return hash;
}

char kind_of(tree type) {
  constexpr int kLetters = 78;
  if (!POINTER_TYPE_P(type)) return static_cast<char>('0' + size_in_bytes_or_zero(type) % kLetters);
  tree pointee = TREE_TYPE(type);
  const bool untyped = VOID_TYPE_P(pointee) || (POINTER_TYPE_P(pointee) && VOID_TYPE_P(TREE_TYPE(pointee)));
  return untyped ? '*'
                 : static_cast<char>('0' + (INTEGRAL_TYPE_P(pointee) ? size_in_bytes_or_zero(pointee)
                                                                     : fingerprint(pointee, 0)) %
                                               kLetters);
}

// The records that a type leads to without passing through another record.
void add_mentions(tree type, std::vector<int64_t>& records, int depth = 0) {
  if (depth > kDeepestNesting) return;
  if (RECORD_OR_UNION_TYPE_P(type)) return records.push_back(identity_of(type));
  if (FUNC_OR_METHOD_TYPE_P(type))
    for (tree rest = TYPE_ARG_TYPES(type); rest; rest = TREE_CHAIN(rest))
      add_mentions(TREE_VALUE(rest), records, depth + 1);
  if (FUNC_OR_METHOD_TYPE_P(type) || POINTER_TYPE_P(type) || TREE_CODE(type) == ARRAY_TYPE)
    add_mentions(TREE_TYPE(type), records, depth + 1);
}

// The place of a field is that of the definition, wherever else the record is declared.
void find_home(tree record, Builder& build, Type& lowered) {
  tree place = first_field(record);
  const expanded_location where = expand_location(place ? DECL_SOURCE_LOCATION(place) : UNKNOWN_LOCATION);
  if (!where.file || where.line <= 0 || in_lto_p) return;
  lowered.home = where.sysp                                            ? Home::SystemHeader
                 : std::string_view(where.file) == main_input_filename ? Home::MainFile
                                                                       : Home::Header;
  if (lowered.home == Home::Header) lowered.header = build.string(mapped_path(where.file));
}

// Fortran passes hidden arguments that its procedure types do not all show.
bool has_reliable_prototypes() { return !lang_GNU_Fortran(); }

}  // namespace

std::vector<int64_t> records_in_prototype(tree function_type) {
  std::vector<int64_t> records;
  add_mentions(function_type, records);
  sort_unique(records);
  return records;
}

int64_t size_in_bytes_or_zero(tree type) {
  tree size = TYPE_SIZE_UNIT(type);
  return size && tree_fits_shwi_p(size) && tree_to_shwi(size) > 0 && tree_to_shwi(size) < kFar / 4
             ? tree_to_shwi(size)
             : 0;
}

std::string identifier_text(tree name) {
  return name ? std::string(IDENTIFIER_POINTER(name), IDENTIFIER_LENGTH(name)) : "";
}

std::string type_name(tree type) {
  tree name = TYPE_NAME(type);
  return identifier_text(name && DECL_P(name) ? DECL_NAME(name) : name);
}

bool has_constant_offset(tree field) {
  return DECL_FIELD_OFFSET(field) && tree_fits_shwi_p(byte_position(field));
}

TypeId Types::followed(tree pointer_type) {
  if (!pointer_type || !POINTER_TYPE_P(pointer_type)) return {};
  tree pointee = without_arrays(TREE_TYPE(pointer_type));
  return FUNC_OR_METHOD_TYPE_P(pointee) ? TypeId() : followed_pointee(program_, lower(pointee));
}

TypeId Types::lower(tree type) {
  const TypeId id = reserve(type);
  // A chain of pointers through many structs would overflow the stack if this recursed.
  while (!unfilled_.empty()) {
    const auto [next, its_type] = take_last(unfilled_);
    fill(next, its_type);
  }
  return id;
}

TypeId Types::reserve(tree type) {
  tree main = TYPE_MAIN_VARIANT(type);
  const TypeId id = memoised(ids_, main, [&] {
    unfilled_.emplace_back(program_.types.add({}), main);
    return unfilled_.back().first;
  });
  // A struct without a tag goes by its typedef.
  if (RECORD_OR_UNION_TYPE_P(type) && program_.types[id].name == kEmptyString)
    program_.types[id].name = build_.string(type_name(type_name(main).empty() ? type : main));
  return id;
}

void Types::fill(TypeId id, tree type) {
  Type lowered{
      .size = size_in_bytes_or_zero(type), .name = program_.types[id].name, .identity = identity_of(type)};
  if (POINTER_TYPE_P(type) || TREE_CODE(type) == ARRAY_TYPE) {
    lowered.kind = POINTER_TYPE_P(type) ? TypeKind::Pointer : TypeKind::Array;
    lowered.element = reserve(FUNC_OR_METHOD_TYPE_P(TREE_TYPE(type)) ? void_type_node : TREE_TYPE(type));
    if (FUNC_OR_METHOD_TYPE_P(TREE_TYPE(type))) {
      lowered.mentions = records_in_prototype(TREE_TYPE(type));
      lowered.c_type = function_pointed_to(type);
    }
    // In C++ only the slots of a class's table have such a type, and no other unit declares those.
    lowered.lacks_prototype =
        TREE_CODE(TREE_TYPE(type)) == FUNCTION_TYPE && !prototype_p(TREE_TYPE(type)) && !lang_GNU_CXX();
  } else if (RECORD_OR_UNION_TYPE_P(type)) {
    lowered.kind = TREE_CODE(type) == RECORD_TYPE ? TypeKind::Record : TypeKind::Union;
    for_each_field(type, [&](tree field) {
      const std::string name = identifier_text(DECL_NAME(field));
      if (int_byte_position(field) < 0 || int_byte_position(field) > kFar ||
          (DECL_SIZE(field) && integer_zerop(DECL_SIZE(field)) && name.empty()))
        return;
      lowered.fields.push_back({build_.string(name.starts_with("_vptr") ? "_vptr" : name),
                                int_byte_position(field), reserve(TREE_TYPE(field))});
    });
    std::ranges::stable_sort(lowered.fields, {}, &Field::offset);
    find_home(type, build_, lowered);
  }
  program_.types[id] = std::move(lowered);
}

Signature Types::signature_of(tree result, const std::vector<tree>& parameters, bool variadic, bool method) {
  std::string classes(1, class_of(result));
  // An override has its own class for `this`, and may have a covariant result.
  std::string kinds(1, method ? '*' : kind_of(result));
  for (tree parameter : parameters) {
    classes += class_of_parameter(parameter);
    kinds += method && kinds.size() == 1 ? '*' : kind_of(parameter);
  }
  uint64_t hash = mix(method ? 0 : fingerprint(result, 0), variadic);
  for (size_t i = method; i < parameters.size(); ++i) hash = mix(hash, fingerprint(parameters[i], 0));
  return {build_.string(variadic ? classes + '.' : classes), build_.string(kinds),
          build_.string(std::to_string(hash >> 24))};
}

Signature Types::signature_of(tree type) {
  if (!prototype_p(type) || !has_reliable_prototypes()) return {};
  return memoised(signatures_, type, [&] {
    std::vector<tree> parameters;
    for (tree rest = TYPE_ARG_TYPES(type); rest && !VOID_TYPE_P(TREE_VALUE(rest)); rest = TREE_CHAIN(rest))
      parameters.push_back(TREE_VALUE(rest));
    return signature_of(TREE_TYPE(type), parameters, stdarg_p(type), TREE_CODE(type) == METHOD_TYPE);
  });
}

Signature Types::signature_of_function(tree decl) {
  tree type = TREE_TYPE(decl);
  if (prototype_p(type) || !DECL_STRUCT_FUNCTION(decl) || !has_reliable_prototypes())
    return signature_of(type);
  std::vector<tree> parameters;
  for (tree parameter = DECL_ARGUMENTS(decl); parameter; parameter = DECL_CHAIN(parameter))
    parameters.push_back(DECL_ARG_TYPE(parameter));
  return signature_of(TREE_TYPE(type), parameters, false, false);
}

Signature Types::signature_of_call(gcall* call) {
  tree type = gimple_call_fntype(call);
  if (prototype_p(type) || !has_reliable_prototypes()) return signature_of(type);
  std::vector<tree> arguments;
  for (unsigned i = 0; i < gimple_call_num_args(call); ++i)
    arguments.push_back(TREE_TYPE(gimple_call_arg(call, i)));
  return {signature_of(TREE_TYPE(type), arguments, false, false).classes};
}

// None unless the type is a pointer to a function, or to a C++ member function.
StringId Types::function_pointed_to(tree type) {
  if (tree first = type && TREE_CODE(type) == RECORD_TYPE ? TYPE_FIELDS(type) : nullptr;
      first && TREE_CODE(first) == FIELD_DECL && DECL_NAME(first) && id_equal(DECL_NAME(first), "__pfn"))
    type = TREE_TYPE(first);
  return type && POINTER_TYPE_P(type) && FUNC_OR_METHOD_TYPE_P(TREE_TYPE(type))
             ? signature_of(TREE_TYPE(type)).c_type
             : StringId();
}

void Types::note_once(std::vector<StringId>& list, StringId c_type) {
  if (c_type && !contains(list, c_type)) list.push_back(c_type);
}

void Types::note_conversion(tree to, tree from) {
  if (to == from) return;
  if (const StringId source = function_pointed_to(from), target = function_pointed_to(to); source != target) {
    note_once(program_.cast_from, source);
    note_once(program_.cast_to, target);
  }
  tree pointee_to = to && POINTER_TYPE_P(to) ? TREE_TYPE(to) : nullptr;
  tree pointee_from = from && POINTER_TYPE_P(from) ? TREE_TYPE(from) : nullptr;
  if (function_pointed_to(pointee_to) == function_pointed_to(pointee_from)) return;
  note_reinterpretation(pointee_to);
  note_reinterpretation(pointee_from);
}

void Types::note_access_as(tree accessed, tree own) {
  note_conversion(accessed, own);
  note_conversion(own, accessed);
}

void Types::note_call_through(tree function_type, tree pointer_type) {
  if (signature_of(function_type).c_type == function_pointed_to(pointer_type)) return;
  note_once(program_.cast_from, function_pointed_to(pointer_type));
  note_once(program_.cast_to, signature_of(function_type).c_type);
}

// A function pointer's bytes are seen as something else, so it may be converted either way.
void Types::note_reinterpretation(tree type) {
  note_once(program_.cast_from, function_pointed_to(type));
  note_once(program_.cast_to, function_pointed_to(type));
}

}  // namespace aliasfi
