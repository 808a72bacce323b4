#include "reference/random_program.h"

#include "base/support/text.h"

namespace aliasfi::test {
namespace {

constexpr int64_t kWord = 8;

class Generator {
 public:
  Generator(uint32_t seed, const Shape& shape) : dice_(seed), shape_(shape) {}

  PreparedProgram run() {
    const TypeId pointer = program_.types.add({.kind = TypeKind::Scalar, .size = kWord});
    if (shape_.typed) add_typed_variables();
    for (int i = 0; i < 4 && !shape_.typed; ++i) add_variable(ObjectKind::Global, pointer);
    if (shape_.aggregates && !shape_.typed) {
      add_variable(ObjectKind::Global,
                   program_.types.add({.kind = TypeKind::Array, .size = 2 * kWord, .element = pointer}));
      add_variable(ObjectKind::Global,
                   program_.types.add(
                       {.kind = TypeKind::Record,
                        .size = 2 * kWord,
                        .fields = {{build_.string("f"), 0, pointer}, {build_.string("g"), kWord, pointer}}}));
    }
    const std::vector<Operand> globals = variables_;
    for (uint32_t i = 0; i < shape_.functions; ++i)
      functions_.push_back(
          build_.address_of(program_.functions[build_.add_body(add_object(ObjectKind::Function))].object));
    build_.begin_function(kStartup);
    build_.begin_next_block();
    for (Operand global : globals)
      if (!shape_.typed && !dice_.one_in(3)) build_.store(global, build_.word(), dice_.pick(globals));
    if (shape_.unknown_code) build_.emit(Op::Sync);
    build_.call({.callee = functions_.front(), .arguments = {argument(globals.front())}});
    for (uint32_t i = 1; i <= shape_.functions; ++i) {
      variables_ = globals;
      add_body(FunctionId(i), shape_.typed ? dice_.pick(declared_) : pointer);
    }
    return std::move(program_);
  }

 private:
  ObjectId add_object(ObjectKind kind) {
    const StringId name = build_.string(fmt::format("o{}", program_.objects.size()));
    return program_.objects.add(
        {.kind = kind, .name = name, .symbol = name, .unit = build_.string("random.c")});
  }

  void add_variable(ObjectKind kind, TypeId type, FunctionId owner = {}) {
    const ObjectId id = add_object(kind);
    Object& object = program_.objects[id];
    object.type = type;
    object.size = program_.types[type].size;
    object.owner = owner;
    for (int64_t offset = 0; offset < object.size; offset += kWord)
      variables_.push_back(build_.address_of(id, Offsets::exactly(offset)));
  }

  TypeId add_type(Type type) {
    if (type.identity == 0) type.identity = Type::identity_from(mix(program_.types.size()));
    return declared_.emplace_back(program_.types.add(std::move(type)));
  }

  // With few scalar types, many records begin alike.
  void add_typed_variables() {
    const std::vector<TypeId> scalars = {
        add_type({.kind = TypeKind::Pointer, .size = kWord, .identity = Type::kVoidPointer}),
        add_type({.kind = TypeKind::Pointer, .size = kWord}),
        add_type({.kind = TypeKind::Pointer, .size = kWord}),
        add_type({.size = kWord, .identity = Type::kWord})};
    for (TypeId scalar : scalars) accesses_.push_back({.scalar = scalar});
    for (int i = 0; i < 5; ++i) {
      Type record{.kind = i == 0 ? TypeKind::Union : TypeKind::Record};
      for (uint32_t n = 2 + dice_.below(2); n > 0; --n) {
        record.fields.push_back({build_.string(fmt::format("f{}", dice_.below(100))),
                                 i == 0 ? 0 : record.size, dice_.pick(scalars)});
        record.size = record.fields.back().offset + kWord;
      }
      const TypeId id = add_type(record);
      for (const Field& field : record.fields)
        accesses_.push_back({AccessKind::Plain, field.type, id, Offsets::exactly(field.offset)});
    }
    const TypeId byte = program_.types.add({.size = 1, .identity = 1});
    add_type({.kind = TypeKind::Array, .size = 4 * kWord, .element = byte, .identity = 1});
    for (int i = 0; i < 5; ++i) add_variable(ObjectKind::Global, dice_.pick(declared_));
  }

  Span any_typed_word() {
    const AccessType access = dice_.pick(accesses_);
    return Span::of(access.at.first, kWord).as(build_.access_type(access));
  }

  void add_typed_statement(FunctionId owner) {
    const uint32_t kind = dice_.below(20);
    const Operand pointer = any_pointer();
    // A program uses few of its types at a time.
    if (!typed_word_.type || dice_.one_in(3)) typed_word_ = any_typed_word();
    if (kind < 6) {
      build_.store(pointer, typed_word_, any_value(), true);
    } else if (kind < 11) {
      registers_.push_back(build_.load(pointer, typed_word_));
    } else if (kind < 13) {
      const Operand bytes = build_.load(pointer, Span::of(typed_word_.at.first, kWord).as(kRawAccess));
      const Operand to = any_pointer();
      build_.store(to, Span::of(dice_.below(2) * kWord, kWord).as(kRawAccess), bytes, true);
    } else if (kind < 15) {
      const RegisterId cast =
          program_.registers.add({.pointee = dice_.one_in(3) ? dice_.pick(accesses_).record : TypeId()});
      for (Operand value : {pointer, any_pointer()}) build_.copy(cast, value);
      registers_.emplace_back(cast);
    } else if (kind < 17) {
      add_call(dice_.one_in(3) ? dice_.pick(registers_) : dice_.pick(functions_));
    } else {
      add_block_or_step(owner);
    }
  }

  void add_body(FunctionId id, TypeId pointer) {
    add_variable(ObjectKind::Local, pointer, id);
    registers_ = {build_.temporary()};
    const RegisterId result = build_.temporary();
    program_.functions[id].parameters = {{registers_.front().reg()}};
    program_.functions[id].results = {result};
    build_.begin_function(id);
    const BlockId entry = build_.begin_next_block();
    const uint32_t count = 1 + dice_.below(shape_.blocks);
    for (uint32_t i = 1; i <= count; ++i) {
      // An edge from an earlier block keeps every block reachable.
      std::vector<BlockId> from = {BlockId(entry.index + (dice_.one_in(3) ? dice_.below(i) : i - 1))};
      const BlockId other(entry.index + (shape_.loops ? 1 + dice_.below(count) : dice_.below(i)));
      if (dice_.one_in(2) && other != from.front()) from.push_back(other);
      build_.begin_block(i, from);
      for (uint32_t n = dice_.below(shape_.statements + 1); n > 0; --n) add_statement(id);
    }
    build_.copy(result, any_value());
    build_.begin_next_block();
  }

  Operand any_pointer() { return dice_.one_in(2) ? dice_.pick(registers_) : dice_.pick(variables_); }
  Operand any_value() {
    return dice_.one_in(10) ? Operand() : dice_.one_in(8) ? dice_.pick(functions_) : any_pointer();
  }

  void add_statement(FunctionId owner) {
    ++build_.position.line;
    if (shape_.typed) return add_typed_statement(owner);
    const uint32_t kind = dice_.below(20);
    if (kind < 7) {
      const Operand pointer = any_pointer();
      build_.store(pointer, build_.word(), any_value(), true);
    } else if (kind < 13) {
      registers_.push_back(build_.load(any_pointer(), build_.word()));
    } else if (kind < 15) {
      const RegisterId merged = build_.temporary();
      for (int i = 0; i < 2; ++i) build_.copy(merged, any_value());
      registers_.emplace_back(merged);
    } else if (kind < 18 && shape_.functions > 1) {
      add_call(dice_.one_in(3) ? dice_.pick(registers_) : dice_.pick(functions_));
    } else if (kind == 18 && shape_.aggregates) {
      add_block_or_step(owner);
    } else if (kind == 19 && shape_.unknown_code) {
      add_call(kExternalConstant);
    } else if (kind == 19 && shape_.frees) {
      add_free();
    }
  }

  void add_free() {
    const ObjectId free = program_.objects.add(
        {.kind = ObjectKind::Function, .definition = Definition::None, .symbol = build_.string("free")});
    const Operand freed = build_.load(dice_.pick(variables_), build_.word());
    build_.call(
        {.kind = CallKind::Modelled, .callee = build_.address_of(free), .arguments = {argument(freed)}});
  }

  void add_call(Operand callee) {
    const RegisterId result = build_.temporary();
    build_.call({.callee = callee, .arguments = {argument(any_value())}, .results = {result}});
    if (shape_.exceptions && dice_.one_in(2)) build_.emit(Op::Rejoin);
    registers_.emplace_back(result);
  }

  void add_block_or_step(FunctionId owner) {
    if (dice_.one_in(2)) {
      registers_.push_back(build_.shifted(
          dice_.pick(registers_), dice_.one_in(2) ? Offsets::exactly(kWord) : Offsets::multiples(kWord)));
      return;
    }
    const ObjectId block = add_object(ObjectKind::Heap);
    program_.objects[block].owner = owner;
    program_.objects[block].size = (shape_.typed ? 4 : 2) * kWord;
    registers_.emplace_back(build_.temporary());
    build_.copy(registers_.back().reg(), build_.address_of(block));
  }

  Dice dice_;
  Shape shape_;
  PreparedProgram program_{empty_program(kWord)};
  Builder build_{program_};
  std::vector<TypeId> declared_;
  std::vector<AccessType> accesses_;
  Span typed_word_;
  std::vector<Operand> variables_;
  std::vector<Operand> functions_;
  std::vector<Operand> registers_;
};

}  // namespace

PreparedProgram random_program(uint32_t seed, const Shape& shape) { return Generator(seed, shape).run(); }

}  // namespace aliasfi::test
