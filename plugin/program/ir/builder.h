// Appends to a Program. Lowering, linking, the models and the tests all write through it.
#pragma once

#include <functional>
#include <string_view>

#include "program/ir/program.h"

namespace aliasfi {

// A Program that holds only what every Program starts with. kStartup has no blocks yet.
Program empty_program(int64_t pointer_size);

class Builder {
 public:
  explicit Builder(Program& program)
      : program_(program),
        strings_(program.strings),
        constants_(program.constants),
        spans_(program.spans),
        access_types_(program.access_types) {}

  Program& program() const { return program_; }
  StringId string(std::string_view text) { return strings_(std::string(text)); }
  SpanId span(const Span& span) { return spans_(span); }
  AccessTypeId access_type(const AccessType& type) { return access_types_(type); }

  AccessTypeId bare_access(AccessKind kind,
                           int64_t identity);  // To a pointer or a word that no unit declares.
  ConstantId constant(const Address& address) { return constants_(address); }
  Operand address_of(ObjectId object, const Offsets& at = {}) { return constant({object, at}); }
  RegisterId temporary() { return program_.registers.add({}); }
  // All the `char *` that an object holds.
  Span strings() {
    return {Offsets::multiples(program_.pointer_size), program_.pointer_size, Content::Value,
            bare_access(AccessKind::Plain, Type::pointer_to(1))};
  }
  Span word() const { return Span::of(0, program_.pointer_size); }

  // A function's blocks are built in one go, and so are a block's statements.
  void begin_function(FunctionId function);
  BlockId begin_block(uint32_t number, std::vector<BlockId> predecessors);
  BlockId begin_next_block();  // Follows the current block.
  FunctionId current_function() const { return function_; }
  FunctionId add_body(ObjectId object);

  // Of the statements to come.
  Position position;
  VirtualOperands memory;

  StatementId emit(Statement statement);
  StatementId emit(Op op) { return emit({.op = op}); }
  StatementId next_statement() const { return StatementId(program_.statements.size()); }
  void copy(RegisterId result, Operand value);
  // `first` is the type of the member's first scalar, which an object must hold to have that member.
  Operand shifted(Operand value, const Offsets& by, bool member = false, AccessTypeId first = {});
  Operand shifted(Operand value, const Span& by, uint32_t flags);
  Operand blurred(Operand value) { return shifted(value, Offsets::anywhere()); }
  Operand merged(std::span<const Operand> values);
  void note_cast(Operand pointer, TypeId pointee);  // The program takes it for a pointer to that type.
  Operand load(Operand pointer, const Span& span);
  StatementId store(Operand pointer, const Span& span, Operand value, bool overwrites = false);
  void escape(Operand value);
  StatementId call(Call call);
  SiteId site(Site site);

  // Builds every function again, handing each old statement to `rewrite`, which emits its replacement.
  // A site follows the first statement emitted for its own, or a Mark if there is none.
  void rewrite_statements(const std::function<void(FunctionId, const Statement&)>& rewrite);
  StatementId rewritten() const { return rewritten_; }  // The old number of the statement that `rewrite` has.

 private:
  Program& program_;
  Interner<StringId, std::string> strings_;
  Interner<ConstantId, Address> constants_;
  Interner<SpanId, Span> spans_;
  Interner<AccessTypeId, AccessType> access_types_;

  HashMap<uint64_t, TypeId> bare_types_;
  FunctionId function_;
  BlockId block_;
  StatementId rewritten_;
};

inline Argument argument(Operand value) { return {.parts = {value}}; }

}  // namespace aliasfi
