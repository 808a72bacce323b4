// A linked Program on its way through rewrite/, and afterwards. The solvers accept nothing else.
#pragma once

#include "program/ir/builder.h"

namespace aliasfi {

// The size that a call gives the stack of a new task.
struct StackSize {
  int64_t unit = 1;  // In bytes.
  int64_t number = 0;
  ObjectId holder;  // If there is one, the number is the offset of the size in it.
};

class TypeRules;

struct PreparedProgram : Program {
  explicit PreparedProgram(Program linked) : Program(std::move(linked)) {}

  // The outside memory that holds no other records than these.
  std::map<ObjectId, std::vector<TypeId>> outside_records;
  std::map<SiteId, StackSize> stack_sizes;  // Where a model tells, and it is a constant.
  // Only the typed model has rules. The spans' types are then numbered by them.
  std::shared_ptr<const TypeRules> rules;
  uint32_t copied_functions = 0;  // They come last.

  IdRange<FunctionId> source_functions() const { return {0, functions.count() - copied_functions}; }
};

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
