#include "rewrite/prepare/numeric_addresses.h"

#include "base/support/algorithm.h"
#include "program/ir/scalars.h"
#include "program/ir/symbols.h"

namespace aliasfi {
namespace {

class NumericAddresses {
 public:
  explicit NumericAddresses(Rewriter& build) : build_(build), program_(build.program()) {
    for (ObjectId id : program_.objects.ids())
      if (const Object& object = program_.objects[id];
          is_symbol(object) && object.definition != Definition::None && !object.has(Linkage::Removed))
        by_symbol_[program_.text(object.symbol)].push_back(id);
    for (StatementId id : program_.statements_of(kStartup))
      if (const Statement& store = program_.statements[id];
          store.op == Op::Store && store.pointer.constant() && store.value)
        stores_[program_.constant_object(store.pointer)].push_back(id);
  }

  void run(const World& world) {
    for (const World::HeldAddress& held : world.held_addresses)
      for (ObjectId holder : std::vector(by_symbol_[held.holder])) add(holder, held);
    if (added_.empty()) return;
    extend_startup(build_, [&] {
      for (const Added& store : added_) {
        build_.position = program_.objects[store.holder].position;
        build_.store(build_.address_of(store.holder), store.span, store.value);
      }
    });
  }

 private:
  struct Added {
    ObjectId holder;
    Span span;
    Operand value;
  };

  // The unit could only take a number for an unknown address, or for a device's.
  bool is_number(Operand value) const {
    const ObjectId object = program_.constant_object(value);
    return object && (object == kExternalObject || program_.objects[object].has(Role::Outside));
  }

  Span bytes_of(StatementId id) const {
    const Statement& store = program_.statements[id];
    return program_.constants[store.pointer.constant()].at + program_.spans[store.span];
  }

  void add(ObjectId holder, const World::HeldAddress& held) {
    const Span word = Span::of(held.offset, program_.pointer_size);
    const TypeId type = program_.objects[holder].type;
    const std::vector<ObjectId> targets = by_symbol_[held.target];
    std::vector<StatementId> numbers;
    for (StatementId id : stores_[holder]) {
      if (!overlap(bytes_of(id), word)) continue;
      const Operand value = program_.statements[id].value;
      if (is_number(value))
        numbers.push_back(id);
      else if (bytes_of(id).at.exact() || contains(targets, program_.constant_object(value)))
        return;
    }
    if (!type || targets.empty()) return;
    const bool is_function = program_.objects[targets.front()].kind == ObjectKind::Function;
    for_each_scalar(program_, type, word, [&](const Scalar& scalar) {
      // Many integers lie in some variable by chance. Few are the very start of a function.
      const Type& declared = program_.types[scalar.field.scalar];
      if (declared.kind != TypeKind::Pointer && !(is_function && declared.carries_address())) return;
      for (ObjectId target : targets)
        added_.push_back({holder, word.as(build_.access_type(scalar.access())),
                          build_.address_of(target, Offsets::exactly(held.target_offset))});
      for (StatementId id : numbers)
        if (by_symbol_[held.holder].size() == 1 && bytes_of(id).at.exact())
          program_.statements[id].value = {};
    });
  }

  Rewriter& build_;
  PreparedProgram& program_;
  HashMap<std::string, std::vector<ObjectId>> by_symbol_;
  HashMap<ObjectId, std::vector<StatementId>> stores_;  // The initialisers of each variable.
  std::vector<Added> added_;
};

}  // namespace

void add_numeric_addresses(Rewriter& build, const World& world) {
  if (!world.held_addresses.empty()) NumericAddresses(build).run(world);
}

}  // namespace aliasfi
