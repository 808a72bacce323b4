// One step in the chain that explains an answer.
#pragma once

#include "program/ir/prepared.h"

namespace aliasfi {

enum class StepKind : uint8_t {
  Copied,
  Loaded,
  Stored,
  Passed,
  Returned,
  Allocated,
  FromUnknownCall,
  FromUnknownCaller,  // Its statement is the function's first.
  FromEscapedObject,
  HandedBack,  // An unknown address is used as a private record, and so is one of the escaped objects.
  Escapes,
};

struct Step {
  StepKind kind;
  StatementId statement;
  ObjectId subject;  // The object that is carried, or kExternalObject.
  Operand from;      // What the step reads the address from, unless that is memory.
  Operand to;        // Where it leaves it, unless that is memory.
  auto operator<=>(const Step&) const = default;
};

}  // namespace aliasfi
