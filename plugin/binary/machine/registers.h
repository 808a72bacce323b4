// What is known of the registers at one instruction: enough to follow the stack pointer, and to tell a
// return, a jump through a table and a call through a pointer apart.
#pragma once

#include <array>
#include <set>

#include "binary/machine/image.h"

namespace aliasfi {

struct MachineValue {
  enum class Kind : uint8_t {
    Unknown,
    Constant,
    Stack,     // At least `number` above the stack pointer before the call. Deeper is less.
    Lost,      // It comes from the stack pointer or from the stack, in a way that has no bound.
    Saved,     // A word of the function's own frame, other than the return address.
    Return,    // The address to which the function returns, or one that is computed from it.
    Indexed,   // The address `number`, and something more.
    Entry,     // A word of the table at `number`.
    Distance,  // Such a word, added to an address.
    Import,    // The word at `number`, which the loader fills.
  };
  Kind kind = Kind::Unknown;
  uint8_t size = 0;  // Of an Entry.
  int64_t number = 0;

  bool operator==(const MachineValue&) const = default;
};

class Registers {
 public:
  static Registers at_entry(const Image& image);

  const MachineValue& operator[](MachineRegister reg) const { return values_[reg]; }
  void set(MachineRegister reg, const MachineValue& value);

  // The bytes in use, or nothing if the stack pointer is lost.
  std::optional<int64_t> depth() const;

  // Returns how deep the operation reaches into the stack, which may be beyond the stack pointer.
  int64_t perform(const Operation& operation, const Image& image);
  void return_from_call(const Image& image);
  // Where a function that is jumped to from here will return.
  MachineValue return_address(const Image& image) const;

  void take_stack_from(const Registers& other);
  // Makes it hold for both. Returns whether that changed anything; it does so only a few times.
  bool join(const Registers& other);

 private:
  MachineValue sum(const Operation& operation, const Image& image) const;
  MachineValue loaded(const MachineValue& address, size_t size, const Image& image) const;
  MachineValue loaded_target(const MachineValue& address, size_t size, const Image& image) const;
  void store(int64_t slot, const MachineValue& value, const Image& image);

  std::array<MachineValue, kNoRegister + 1> values_;
  std::set<int64_t> return_slots_;  // Where the return address is saved.
  std::optional<std::pair<int64_t, int64_t>>
      planted_;  // The last slot that got an address of code, and that.
  int deepenings_ = 0;
};

}  // namespace aliasfi
