// What the Program keeps of GCC's types: layouts, signatures, and which function pointers are converted.
#pragma once

#include "base/support/algorithm.h"
#include "base/support/text.h"
#include "program/ir/builder.h"

#include "gcc/gcc.h"

namespace aliasfi {

// 0 if it is not a constant.
int64_t size_in_bytes_or_zero(tree type);
std::string identifier_text(tree name);
std::string type_name(tree type);
bool has_constant_offset(tree field);
std::vector<int64_t> records_in_prototype(tree function_type);  // Their identities.

template <class Visit>
void for_each_field(tree record, Visit visit) {
  for (tree field = TYPE_FIELDS(record); field; field = DECL_CHAIN(field))
    if (TREE_CODE(field) == FIELD_DECL && TREE_TYPE(field) != error_mark_node && has_constant_offset(field))
      visit(field);
}

class Types {
 public:
  explicit Types(Builder& build) : build_(build), program_(build.program()) {}

  TypeId lower(tree type);

  // What a pointer is declared to point to, for Register::pointee. None for any other type.
  TypeId followed(tree pointer_type);

  // The parts in which a value of the type is copied or passed. A scalar has one.
  std::vector<Span> pieces(tree type);
  // The access type of a piece once it lies in a struct's field, or at some offsets of a union.
  AccessTypeId in_field(AccessTypeId piece, tree field);
  AccessTypeId in_union(AccessTypeId piece, tree union_type, const Offsets& at);

  Signature signature_of_function(tree decl);
  Signature signature_of_call(gcall* call);

  void note_conversion(tree to, tree from);
  void note_access_as(tree accessed, tree own);  // A store converts one way, and a load the other.
  void note_call_through(tree function_type, tree pointer_type);
  void note_reinterpretation(tree type);

 private:
  TypeId reserve(tree type);
  void fill(TypeId id, tree type);
  std::vector<Span> compute_pieces(tree type);
  std::vector<Span> pieces_of_record(tree type);
  std::vector<Span> words_of(tree type);
  Signature signature_of(tree result, const std::vector<tree>& parameters, bool variadic, bool method);
  Signature signature_of(tree function_type);
  StringId function_pointed_to(tree type);
  void note_once(std::vector<StringId>& list, StringId c_type);

  Builder& build_;
  Program& program_;
  HashMap<const void*, TypeId> ids_;
  std::vector<std::pair<TypeId, tree>> unfilled_;
  HashMap<const void*, std::vector<Span>> pieces_;
  HashMap<const void*, Signature> signatures_;
};

}  // namespace aliasfi
