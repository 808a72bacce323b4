#include "binary/machine/registers.h"

#include <elf.h>

namespace aliasfi {
namespace {

using Kind = MachineValue::Kind;

// Paths may meet at several depths. One that gets deeper this often is a loop that allocates.
constexpr int kMostDeepenings = 12;
constexpr int64_t kLargestAlignment = 1 << 20;

bool is_of_stack(const MachineValue& value) {
  return value.kind == Kind::Stack || value.kind == Kind::Lost || value.kind == Kind::Saved;
}

// What holds for either value.
MachineValue either(const MachineValue& one, const MachineValue& other) {
  const auto has = [&](Kind kind) { return one.kind == kind || other.kind == kind; };
  return {has(Kind::Stack) || has(Kind::Lost) ? Kind::Lost : has(Kind::Saved) ? Kind::Saved : Kind::Unknown};
}

// What is computed from both.
MachineValue blended(const MachineValue& one, const MachineValue& other) {
  if (is_of_stack(one) || is_of_stack(other)) return {Kind::Lost};
  return {one.kind == Kind::Return || other.kind == Kind::Return ? Kind::Return : Kind::Unknown};
}

// On a 32-bit target, an address is unsigned and a distance on the stack is signed.
MachineValue known(Kind kind, uint64_t number, const Image& image) {
  if (image.file.machine.word_size == 4)
    number = kind == Kind::Stack ? int64_t{static_cast<int32_t>(number)} : static_cast<uint32_t>(number);
  const auto value = static_cast<int64_t>(number);
  return kind == Kind::Stack && (value < -kFar || value > kFar) ? MachineValue{Kind::Lost}
                                                                : MachineValue{kind, 0, value};
}

MachineValue masked(const MachineValue& value, int64_t bits, const Image& image) {
  if (value.kind == Kind::Constant) return known(Kind::Constant, value.number & bits, image);
  const int64_t cleared = ~known(Kind::Stack, bits, image).number;
  if (value.kind == Kind::Stack && cleared >= 0 && cleared < kLargestAlignment)
    return {Kind::Stack, 0, value.number - cleared};
  return blended(value, {});
}

}  // namespace

Registers Registers::at_entry(const Image& image) {
  Registers registers;
  registers.values_[kStackPointer] = {Kind::Stack, 0, -image.call_bytes()};
  registers.values_[kLinkRegister] = {Kind::Return};
  registers.values_[kNoRegister] = {Kind::Constant};
  if (image.call_bytes() != 0) registers.return_slots_ = {-image.call_bytes()};
  return registers;
}

void Registers::set(MachineRegister reg, const MachineValue& value) {
  // Any other value chooses another stack. Counting on bounds the use of both.
  if (reg != kNoRegister && (reg != kStackPointer || is_of_stack(value))) values_[reg] = value;
}

std::optional<int64_t> Registers::depth() const {
  const MachineValue& pointer = values_[kStackPointer];
  return pointer.kind == Kind::Stack ? std::optional(-pointer.number) : std::nullopt;
}

MachineValue Registers::sum(const Operation& operation, const Image& image) const {
  MachineValue one = values_[operation.base];
  MachineValue other = values_[operation.index];
  if (operation.index == kNoRegister && operation.number == 0) return one;
  const auto total = static_cast<uint64_t>(one.number) +
                     static_cast<uint64_t>(other.number) * operation.scale +
                     static_cast<uint64_t>(operation.number);
  if (operation.scale == 1 && one.kind == Kind::Constant) std::swap(one, other);
  if (other.kind == Kind::Constant && (one.kind == Kind::Constant || one.kind == Kind::Stack))
    return known(one.kind, total, image);
  if (one.kind == Kind::Stack || other.kind == Kind::Stack ||
      (operation.to == kStackPointer && is_of_stack(one)))
    return {Kind::Lost};
  if (other.kind == Kind::Constant && one.kind == Kind::Entry)
    return one.size < image.file.machine.word_size || operation.index != kNoRegister
               ? MachineValue{Kind::Distance}
               : MachineValue();
  if (other.kind == Kind::Constant && one.kind == Kind::Indexed) return known(Kind::Indexed, total, image);
  if (one.kind == Kind::Indexed && other.kind == Kind::Entry) return {Kind::Distance};
  // x86 gives a table's address as the displacement.
  for (const MachineValue& start : {one, other})
    if (start.kind == Kind::Constant && image.section_at(start.number + operation.number))
      return known(Kind::Indexed, start.number + operation.number, image);
  return blended(one, other);
}

MachineValue Registers::loaded(const MachineValue& address, size_t size, const Image& image) const {
  if (address.kind == Kind::Stack && return_slots_.contains(address.number)) return {Kind::Return};
  if (address.kind == Kind::Stack && address.number < 0) return {Kind::Saved};
  if (is_of_stack(address)) return {Kind::Lost};
  if ((address.kind != Kind::Constant && address.kind != Kind::Indexed) || size == 0 ||
      size > sizeof(uint64_t))
    return {};
  if (address.kind == Kind::Indexed) return {Kind::Entry, static_cast<uint8_t>(size), address.number};
  if (!image.is_constant(address.number)) return {};
  if (const ElfRelocation* relocation = image.relocation_at(address.number);
      relocation && !relocation->symbol.empty())
    return {Kind::Import, 0, address.number};
  // A narrow load may or may not extend the sign.
  const std::optional<uint64_t> word = image.initial_word(address.number, size);
  const bool is_clear = word && (size == image.file.machine.word_size || *word >> (size * 8 - 1) == 0);
  return is_clear ? known(Kind::Constant, *word, image)
                  : MachineValue{Kind::Entry, static_cast<uint8_t>(size), address.number};
}

// A planted address counts only where it has just been popped: the slots of a frame also change in ways that
// are not followed.
MachineValue Registers::loaded_target(const MachineValue& address, size_t size, const Image& image) const {
  if (address.kind == Kind::Stack && planted_ && planted_->first == address.number &&
      address.number < values_[kStackPointer].number)
    return {Kind::Constant, 0, planted_->second};
  return loaded(address, size, image);
}

MachineValue Registers::return_address(const Image& image) const {
  if (image.call_bytes() == 0) return values_[kLinkRegister];
  Registers popped = *this;
  popped.values_[kStackPointer].number += image.call_bytes();
  return popped.loaded_target(values_[kStackPointer], image.call_bytes(), image);
}

void Registers::store(int64_t slot, const MachineValue& value, const Image& image) {
  if (value.kind == Kind::Return)
    return_slots_.insert(slot);
  else
    return_slots_.erase(slot);
  if (value.kind == Kind::Constant && value.number != 0 &&
      image.is_code(image.without_thumb_bit(value.number)))
    planted_ = {slot, value.number};
  else if (planted_ && planted_->first == slot)
    planted_.reset();
}

int64_t Registers::perform(const Operation& operation, const Image& image) {
  MachineValue result;
  switch (operation.kind) {
    case Operation::Kind::Sum:
      result = sum(operation, image);
      break;
    case Operation::Kind::Load:
      result = sum(operation, image);
      set(operation.to, operation.to == kBranchTarget ? loaded_target(result, operation.size, image)
                                                      : loaded(result, operation.size, image));
      return depth().value_or(0);
    case Operation::Kind::Store:
    case Operation::Kind::Touch:
      if (values_[operation.base].kind != Kind::Stack) return 0;
      result = known(Kind::Stack, values_[operation.base].number + operation.number, image);
      if (operation.kind == Operation::Kind::Store) store(result.number, values_[operation.index], image);
      return std::max(depth().value_or(0), -result.number);
    case Operation::Kind::Switch:
      if (values_[operation.base].kind == Kind::Stack) result = values_[operation.base];
      break;
    case Operation::Kind::Mask:
      result = masked(values_[operation.base], operation.number, image);
      break;
    case Operation::Kind::Blend:
      result = blended(values_[operation.base], values_[operation.index]);
      break;
    case Operation::Kind::Forget:
      break;
  }
  set(operation.to, result);
  const int64_t used = depth().value_or(0);
  if (result.kind != Kind::Stack || -result.number <= used) return used;
  return image.is(EM_X86_64) ? -result.number : used;
}

// Code does not read the other registers that a callee may change.
void Registers::return_from_call(const Image& image) {
  const MachineRegister first_result = image.is(EM_RISCV) ? 10 : 0;
  for (int i = 0; i < (image.is(EM_ARM) ? 4 : 2); ++i) values_[first_result + i] = {};
  // Code that then returns through it follows a call that never returns.
  values_[kLinkRegister] = {Kind::Lost};
  planted_.reset();
}

void Registers::take_stack_from(const Registers& other) {
  for (size_t reg = 0; reg < kBranchTarget; ++reg)
    if (is_of_stack(values_[reg]) || reg == kStackPointer) values_[reg] = other.values_[reg];
}

bool Registers::join(const Registers& other) {
  bool changed = false;
  bool deepens = false;
  for (size_t reg = 0; reg < kBranchTarget; ++reg) {
    MachineValue& own = values_[reg];
    const MachineValue& theirs = other.values_[reg];
    if (own == theirs) continue;
    MachineValue both = either(own, theirs);
    if (own.kind == Kind::Stack && theirs.kind == Kind::Stack) {
      if (own.number < theirs.number) continue;
      deepens = true;
      if (deepenings_ < kMostDeepenings / 2 || (reg == kStackPointer && deepenings_ < kMostDeepenings))
        both = theirs;
    }
    changed |= std::exchange(own, both) != both;
  }
  deepenings_ += deepens;
  changed |=
      std::erase_if(return_slots_, [&](int64_t slot) { return !other.return_slots_.contains(slot); }) != 0;
  if (planted_ && planted_ != other.planted_) {
    planted_.reset();
    changed = true;
  }
  return changed;
}

}  // namespace aliasfi
