// A machine instruction of any target, reduced to what it does to the registers and to the flow of control.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace aliasfi {

// Each target's general registers are numbered from 0, apart from the two that have a role here.
using MachineRegister = uint8_t;
constexpr MachineRegister kStackPointer = 32;
constexpr MachineRegister kLinkRegister = 33;
constexpr MachineRegister kBranchTarget = 34;  // Where a jump or a call goes.
constexpr MachineRegister kScratch = 35;
constexpr MachineRegister kNoRegister = 36;  // Reads as 0.

struct Operation {
  enum class Kind : uint8_t {
    Sum,     // to = base + scale * index + number
    Load,    // to = the `size` bytes at that sum
    Store,   // the bytes at base + number = index
    Touch,   // the bytes at base + number are read or changed
    Switch,  // the stack pointer = base, if that is a known place in the same stack
    Mask,    // to = base & number
    Blend,   // to = something that is computed from base and index
    Forget,  // to = anything
  };
  Kind kind;
  MachineRegister to = kNoRegister;
  MachineRegister base = kNoRegister;
  MachineRegister index = kNoRegister;
  uint8_t size = 0;
  int32_t scale = 1;
  int64_t number = 0;
};

enum class Flow : uint8_t {
  Next,
  Padding,  // Goes on to the next, but does not show that the function does.
  Jump,
  TableJump,  // To somewhere in the same function.
  Call,
  Millicode,   // A call whose callee may move the caller's stack pointer.
  Return,      // By its shape. Assembly may have put another target in place of the return address.
  SureReturn,  // As from an exception.
  Stop,
  Unreadable,
};

struct Instruction {
  uint64_t address = 0;
  uint8_t size = 0;
  Flow flow = Flow::Next;
  bool is_conditional = false;
  bool uses_floating_point = false;
  uint32_t first_operation = 0;
  uint32_t operation_count = 0;

  uint64_t end() const { return address + size; }
};

// The instructions of a stretch of code, by address.
class Listing {
 public:
  std::vector<Instruction> instructions;

  std::span<const Operation> operations_of(const Instruction& instruction) const {
    return std::span(operations_).subspan(instruction.first_operation, instruction.operation_count);
  }

  // The rest describes the instruction that was begun last.
  void begin(uint64_t address, size_t size) {
    instructions.push_back({.address = address,
                            .size = static_cast<uint8_t>(size),
                            .first_operation = static_cast<uint32_t>(operations_.size())});
  }
  Instruction& last() { return instructions.back(); }

  void sum(MachineRegister to, MachineRegister base, int64_t number, MachineRegister index = kNoRegister,
           int32_t scale = 1) {
    add({Operation::Kind::Sum, to, base, index, 0, scale, number});
  }
  void set(MachineRegister to, int64_t number) { sum(to, kNoRegister, number); }
  void load(MachineRegister to, size_t size, MachineRegister base, int64_t number,
            MachineRegister index = kNoRegister, int32_t scale = 1) {
    add({Operation::Kind::Load, to, base, index, static_cast<uint8_t>(size), scale, number});
  }
  void store(MachineRegister base, int64_t number, MachineRegister value) {
    add({Operation::Kind::Store, kNoRegister, base, value, 0, 1, number});
  }
  void touch(MachineRegister base, int64_t number) {
    add({Operation::Kind::Touch, kNoRegister, base, kNoRegister, 0, 1, number});
  }
  void switch_stack(MachineRegister base) { add({Operation::Kind::Switch, kStackPointer, base}); }
  void mask(MachineRegister to, MachineRegister base, int64_t bits) {
    add({Operation::Kind::Mask, to, base, kNoRegister, 0, 1, bits});
  }
  void blend(MachineRegister to, MachineRegister one, MachineRegister other) {
    add({Operation::Kind::Blend, to, one, other});
  }
  void forget(MachineRegister to) { add({Operation::Kind::Forget, to}); }
  void branch(Flow flow, MachineRegister base, int64_t number = 0) {
    sum(kBranchTarget, base, number);
    last().flow = flow;
  }

 private:
  void add(const Operation& operation) {
    operations_.push_back(operation);
    ++last().operation_count;
  }

  std::vector<Operation> operations_;
};

}  // namespace aliasfi
