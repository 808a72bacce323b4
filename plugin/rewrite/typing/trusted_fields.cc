#include "rewrite/typing/trusted_fields.h"

#include "base/support/algorithm.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

class FieldRegisters {
 public:
  explicit FieldRegisters(Rewriter& build)
      : build_(build), program_(build.program()), untyped_(program_.registers.add({.is_global = true})) {}

  void run() {
    build_.rewrite_statements([&](FunctionId, const Statement& statement) {
      if (statement.op == Op::Load && statement.result) return rewrite_load(statement);
      build_.emit(statement);
      if (statement.op == Op::Store && statement.value) note_store(statement);
    });
  }

 private:
  void note_store(const Statement& store) {
    const Span span = program_.spans[store.span];
    for (const AccessType& access : accesses_of(store))
      for (RegisterId field : registers_of(access)) build_.copy(field, store.value);
    // An atomic store, or one in a unit without types, may be to any field.
    const ObjectId object = program_.constant_object(store.pointer);
    if (span.type || span.content != Content::Value || span.size != program_.pointer_size ||
        (object && program_.objects[object].type))
      return;
    const RegisterId functions = build_.temporary();
    build_.emit({.op = Op::Shift,
                 .flags = Statement::kOnlyCode,
                 .result = functions,
                 .value = store.value,
                 .span = build_.span({Offsets::anywhere()})});
    build_.copy(untyped_, functions);
  }

  // The load stays, for those who ask what it touches.
  void rewrite_load(Statement load) {
    const std::vector<AccessType> accesses = accesses_of(load);
    if (accesses.size() != 1 || !accesses.front().record ||
        !TypeRules::is_typed(program_.spans[load.span].type)) {
      build_.emit(load);
      return;
    }
    const RegisterId result = std::exchange(load.result, {});
    build_.emit(load);
    for (RegisterId field : registers_of(accesses.front())) build_.copy(result, field);
    // A plain `*p = f` may be a store to any field of that type.
    build_.copy(result, register_of({.scalar = accesses.front().scalar}));
    build_.copy(result, untyped_);
  }

  // An access through a union is also one to the fields of the structs in it.
  std::vector<RegisterId> registers_of(const AccessType& access) {
    std::vector<RegisterId> all = {register_of(access)};
    if (access.record && program_.types[access.record].kind == TypeKind::Union)
      for_each_scalar(program_, access.record, access.at + Span::of(0, program_.pointer_size),
                      [&](const Scalar& scalar) {
                        if (is_function_pointer(program_, scalar.field.scalar))
                          all.push_back(register_of(scalar.field));
                      });
    sort_unique(all);
    return all;
  }

  // Those to function pointers, apart from variables of their own. An initialiser has no type but its
  // object's.
  std::vector<AccessType> accesses_of(const Statement& statement) const {
    const Span& span = program_.spans[statement.span];
    std::vector<AccessType> accesses;
    const ObjectId object = program_.constant_object(statement.pointer);
    const bool is_declared = object && program_.objects[object].type;
    // An atomic store names a field by its address alone.
    if (TypeRules::is_typed(span.type) && (program_.access_types[span.type].record || !is_declared)) {
      accesses.push_back(program_.access_types[span.type]);
    } else if (is_declared && (!span.type || TypeRules::is_typed(span.type))) {
      for_each_scalar(program_, program_.objects[object].type,
                      program_.constants[statement.pointer.constant()].at + span,
                      [&](const Scalar& scalar) { accesses.push_back(scalar.access()); });
    }
    std::erase_if(accesses, [&](const AccessType& access) {
      return !access.scalar || !is_function_pointer(program_, access.scalar) ||
             (!access.record && statement.pointer.constant());
    });
    return accesses;
  }

  // The elements of an array are one field, and so are the members of a union.
  RegisterId register_of(const AccessType& access) {
    const Type& type = program_.types[access.record ? access.record : access.scalar];
    int64_t offset = access.record ? 0 : -1;
    for (const Field& field : type.kind == TypeKind::Record ? type.fields : std::vector<Field>())
      if (field.offset <= access.at.first) offset = field.offset;
    const auto [found, is_new] = registers_.try_emplace({type.identity, offset});
    if (is_new) found->second = program_.registers.add({.is_global = true});
    return found->second;
  }

  Rewriter& build_;
  PreparedProgram& program_;
  RegisterId untyped_;
  std::map<std::pair<int64_t, int64_t>, RegisterId> registers_;
};

}  // namespace

void read_functions_by_field(Rewriter& build) { FieldRegisters(build).run(); }

}  // namespace aliasfi
