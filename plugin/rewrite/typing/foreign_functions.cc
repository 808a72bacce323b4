#include "rewrite/typing/foreign_functions.h"

#include "base/support/algorithm.h"
#include "rewrite/typing/type_rules.h"

namespace aliasfi {
namespace {

class ForeignCodeFilter {
 public:
  ForeignCodeFilter(Rewriter& build, const HashSet<RegisterId>& loaded_functions)
      : build_(build), program_(build.program()), rules_(*program_.rules), loaded_(loaded_functions) {}

  void run() {
    for (const Statement& statement : program_.statements) {
      if (!is_filtered(statement)) continue;
      for (AccessTypeId type : sources_of(program_.spans[statement.span].type))
        memoised(stored_, type, [&] { return program_.registers.add({.is_global = true}); });
    }
    build_.rewrite_statements([&](FunctionId, const Statement& statement) {
      if (is_filtered(statement)) return filter(statement);
      build_.emit(statement);
      if (statement.op == Op::Store && statement.value) note_store(statement);
    });
  }

 private:
  bool is_filtered(const Statement& statement) const {
    return statement.op == Op::Load && loaded_.contains(statement.result) &&
           rules_.is_private(program_.spans[statement.span].type);
  }

  // The types of the stores that a load sees. One without a type may be to any field.
  std::vector<AccessTypeId> sources_of(AccessTypeId loaded) const {
    std::vector<AccessTypeId> types = rules_.meeting(rules_.cell_type(loaded));
    // A `void *` meets the first field of each record that is passed as one, but is not meant for it.
    if (!any_of(rules_.leaves_of(loaded),
                [&](LeafId leaf) { return rules_.is_named(leaf) || rules_[leaf].offset != 0; }))
      std::erase_if(types, [&](AccessTypeId type) { return is_plain_void_pointer(type); });
    types.emplace_back();
    return types;
  }

  void shift(RegisterId result, Operand value, Statement::Flag kept) {
    build_.emit({.op = Op::Shift,
                 .flags = kept,
                 .result = result,
                 .value = value,
                 .span = build_.span({Offsets::anywhere()})});
  }

  void filter(Statement load) {
    const RegisterId result = std::exchange(load.result, build_.temporary());
    build_.emit(load);
    shift(result, load.result, Statement::kOnlyCode);
    for (AccessTypeId type : sources_of(program_.spans[load.span].type))
      build_.copy(result, stored_.at(type));
  }

  void note_store(const Statement& store) {
    if (const ObjectId known = program_.constant_object(store.value);
        known && known != kExternalObject && !program_.objects[known].has(Role::MayHoldCode))
      return;
    for (AccessTypeId type : types_written_by(store))
      if (const auto found = stored_.find(type); found != stored_.end())
        shift(found->second, store.value, Statement::kForeignCode);
  }

  // An initialiser has no type but its object's. A store of a `void *` is also meant for the field that it
  // hits in the record that its pointer is declared with.
  std::vector<AccessTypeId> types_written_by(const Statement& store) const {
    const Span span = program_.spans[store.span];
    if (span.type && span.type == rules_.foreign_type()) return {};
    const ObjectId object = program_.constant_object(store.pointer);
    const TypeId declared = object ? program_.objects[object].type
                            : span.type && store.pointer.reg()
                                ? program_.registers[store.pointer.reg()].pointee
                                : TypeId();
    std::vector<AccessTypeId> types;
    if (span.type || !declared) types.push_back(rules_.cell_type(span.type));
    if (!declared || (span.type && !is_plain_void_pointer(span.type))) return types;
    for_each_scalar(program_, declared,
                    object ? program_.constants[store.pointer.constant()].at + span : span,
                    [&](const Scalar& scalar) {
                      for (const auto& entry : stored_)
                        if (entry.first && rules_.is_field(entry.first) &&
                            rules_.can_touch(program_, entry.first, scalar.access()))
                          types.push_back(entry.first);
                    });
    sort_unique(types);
    return types;
  }

  bool is_plain_void_pointer(AccessTypeId type) const {
    return TypeRules::is_typed(type) && !rules_.leaves_of(type).empty() &&
           rules_[rules_.leaves_of(type).front()] == Leaf{.scalar = Type::kVoidPointer};
  }

  Rewriter& build_;
  PreparedProgram& program_;
  const TypeRules& rules_;
  const HashSet<RegisterId>& loaded_;
  HashMap<AccessTypeId, RegisterId> stored_;  // The code without a name that the stores of each type write.
};

}  // namespace

HashSet<RegisterId> find_loaded_functions(const PreparedProgram& program) {
  HashSet<RegisterId> loaded;
  for (const Statement& load : program.statements) {
    const AccessTypeId type =
        load.op == Op::Load && load.result ? program.spans[load.span].type : AccessTypeId();
    if (TypeRules::is_typed(type) && program.access_types[type].scalar &&
        is_function_pointer(program, program.access_types[type].scalar))
      loaded.insert(load.result);
  }
  return loaded;
}

void keep_foreign_code_out_of_private_fields(Rewriter& build, const HashSet<RegisterId>& loaded_functions) {
  ForeignCodeFilter(build, loaded_functions).run();
}

}  // namespace aliasfi
