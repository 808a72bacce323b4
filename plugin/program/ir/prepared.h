// A linked Program on its way through rewrite/, and afterwards. The solvers accept nothing else.
#pragma once

#include "program/ir/builder.h"

namespace aliasfi {

// The size that a call gives the stack of a new task.
struct StackSize {
  int64_t unit = 1;  // In bytes.
  int64_t number = 0;
  ObjectId holder;  // If there is one, the number is the offset of the size in it.
  // Or else the size is at that offset in a record of a table. The record also holds the task's address.
  Operand record;
  int64_t record_size = 0;
};

// What a heap block is allocated as.
struct BlockLayout {
  enum Kind : uint8_t {
    kOpen,   // It begins with the type. Longer records that begin alike fit, and the room behind holds any.
    kExact,  // It is one value of the type, or an array.
    kText,
  } kind = kOpen;
  TypeId type;
};

class TypeRules;

struct PreparedProgram : Program {
  explicit PreparedProgram(Program linked) : Program(std::move(linked)) {}

  // The outside memory that holds no other records than these.
  std::map<ObjectId, std::vector<TypeId>> outside_records;
  std::map<SiteId, StackSize> stack_sizes;        // Where a model tells, and it is a constant.
  std::map<ObjectId, BlockLayout> block_layouts;  // Those of the source's blocks that have one.
  std::vector<TypeId> reused_as;                  // The records of Reuse::AsListed.
  // Unknown code's own memory, if some record is private to the program.
  ObjectId unknown_memory;
  // The copy that a function becomes in the result of a shift with kToContext. pair_key() makes the keys.
  HashMap<uint64_t, ObjectId> called_contexts;
  // Only the typed model has rules. The spans' types are then numbered by them.
  std::shared_ptr<const TypeRules> rules;
  uint32_t copied_functions = 0;  // They come last.

  IdRange<FunctionId> source_functions() const { return {0, functions.count() - copied_functions}; }
};

// A Cortex-M passes a handler no arguments.
inline bool may_be_handler(const Program& program, const Object& object) {
  const std::string& classes = program.text(object.signature.classes);
  return object.kind == ObjectKind::Function && (classes.size() <= 1 || classes[1] == '.');
}

// A Builder that can also add what only a PreparedProgram has.
class Rewriter : public Builder {
 public:
  explicit Rewriter(PreparedProgram& program) : Builder(program), prepared_(program) {}

  PreparedProgram& program() const { return prepared_; }
  ObjectId outside(std::string_view name);  // The outside memory of that name.

 private:
  PreparedProgram& prepared_;
  HashMap<StringId, ObjectId> outside_;
};

}  // namespace aliasfi
