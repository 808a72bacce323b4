#include "reference/typed_rules.h"

#include "base/support/algorithm.h"
#include "program/ir/binding.h"

namespace aliasfi::test {
namespace {

// The types of a struct's fields, up to and with the one at `offset`.
std::vector<TypeId> beginning_of(const Program& program, const AccessType& field) {
  std::vector<TypeId> types;
  for (const Field& earlier : program.types[field.record].fields)
    if (earlier.offset <= field.at.first) types.push_back(earlier.type);
  return types;
}

// An address, and the type that it was stored with if it is being copied as bytes.
struct Value {
  ObjectId object;
  int64_t offset = 0;
  std::optional<AccessType> stored_as;
  auto operator<=>(const Value&) const = default;
};

class TypedIteration {
 public:
  explicit TypedIteration(const Program& program) : program_(program) {}

  std::set<Sighting> run() {
    do {
      changed_ = false;
      for (FunctionId function : std::set(reachable_))
        for (StatementId id : program_.statements_of(function)) apply(program_.statements[id]);
    } while (changed_);
    std::set<Sighting> facts;
    for (const auto& [reg, values] : registers_)
      for (const Value& value : values) facts.insert({reg, value.object, value.offset});
    return facts;
  }

 private:
  std::set<Value> values_of(Operand operand) {
    if (!operand.constant()) return registers_[operand.reg()];
    const Address& address = program_.constants[operand.constant()];
    return {{address.object, address.at.first}};
  }

  void add(std::set<Value>& to, const Value& value) { changed_ |= to.insert(value).second; }
  void copy(Operand from, RegisterId to) {
    for (const Value& value : values_of(from)) add(registers_[to], value);
  }

  // A register that has been used as a record loses what cannot hold that, on the paths behind the access.
  // Without paths, the least that remains is what can be in every access of the register.
  std::set<Value> passed_on(Operand operand) {
    std::set<Value> values = values_of(operand);
    for (const Statement& access : program_.statements)
      if (operand.reg() && access.pointer == operand)
        std::erase_if(values,
                      [&](const Value& value) { return !can_touch(value, program_.spans[access.span]); });
    return values;
  }

  bool can_touch(const Value& pointer, const Span& span) const {
    const int64_t offset = pointer.offset + span.at.first;
    if (offset >= program_.objects[pointer.object].size) return false;
    const std::optional<AccessType> declared = declared_at(program_, pointer.object, offset);
    return span.type == kRawAccess || !declared ||
           types_meet(program_, *declared, program_.access_types[span.type]);
  }

  void apply(const Statement& statement) {
    for (Value value : statement.op == Op::Copy || statement.op == Op::Shift ? passed_on(statement.value)
                                                                             : std::set<Value>()) {
      value.offset += statement.op == Op::Shift ? program_.spans[statement.span].at.first : 0;
      if (statement.op == Op::Copy || value.offset < program_.objects[value.object].size)
        add(registers_[statement.result], value);
    }
    for (const Value& pointer : values_of(statement.pointer))
      if (can_touch(pointer, program_.spans[statement.span])) access(statement, pointer);
    if (!statement.call) return;
    const Call& call = program_.calls[statement.call];
    for (const Value& callee : values_of(call.callee)) {
      const FunctionId body = program_.objects[callee.object].body;
      if (!body) continue;
      changed_ |= reachable_.insert(body).second;
      for (const Value& value : passed_on(call.arguments[0].parts[0]))
        add(registers_[program_.functions[body].parameters[0][0]], value);
      for (RegisterId result : call.results) copy(program_.functions[body].results[0], result);
    }
  }

  void access(const Statement& statement, const Value& pointer) {
    const Span& span = program_.spans[statement.span];
    std::set<Value>& word = memory_[{pointer.object, pointer.offset + span.at.first}];
    const bool is_copy = span.type == kRawAccess;
    for (Value value : statement.op == Op::Store ? passed_on(statement.value) : word) {
      if (statement.op == Op::Store) {
        if (!is_copy) value.stored_as = program_.access_types[span.type];
        add(word, value);
      } else if (is_copy) {
        add(registers_[statement.result], value);
      } else if (types_meet(program_, *value.stored_as, program_.access_types[span.type])) {
        add(registers_[statement.result], {value.object, value.offset});
      }
    }
  }

  const Program& program_;
  std::set<FunctionId> reachable_ = {kStartup};
  std::map<RegisterId, std::set<Value>> registers_;
  std::map<std::pair<ObjectId, int64_t>, std::set<Value>> memory_;
  bool changed_ = false;
};

}  // namespace

bool types_meet(const Program& program, const AccessType& a, const AccessType& b) {
  const auto is_union = [&](const AccessType& access) {
    return program.types[access.record].kind == TypeKind::Union;
  };
  const auto is_void = [&](const AccessType& access) {
    return program.types[access.scalar].identity == Type::kVoidPointer;
  };
  const auto is_pointer = [&](const AccessType& access) {
    return program.types[access.scalar].kind == TypeKind::Pointer;
  };
  if (!a.record && !b.record)
    return a.scalar == b.scalar || (is_pointer(a) && is_pointer(b) && (is_void(a) || is_void(b)));
  if (!a.record || !b.record) return a.scalar == b.scalar;
  if (is_union(a) || is_union(b)) return a.record == b.record;
  const auto layout_of = [&](TypeId record) {
    return beginning_of(program, {.record = record, .at = Offsets::exactly(kFar)});
  };
  return beginning_of(program, a) == beginning_of(program, b) &&
         (a.record == b.record || layout_of(a.record) != layout_of(b.record));
}

std::optional<AccessType> declared_at(const Program& program, ObjectId object, int64_t offset) {
  const TypeId id = program.objects[object].type;
  if (!id || program.types[id].kind == TypeKind::Array) return std::nullopt;
  for (const Field& field : program.types[id].fields)
    if (field.offset == offset)
      return AccessType{AccessKind::Plain, field.type, id, Offsets::exactly(offset)};
  return AccessType{.scalar = id};
}

std::set<Sighting> reference_typed(const Program& program) { return TypedIteration(program).run(); }

}  // namespace aliasfi::test
