#include "binary/machine/walk.h"

#include <elf.h>

#include <map>
#include <set>

#include "base/support/algorithm.h"
#include "binary/machine/registers.h"
#include "binary/machine/vector_table.h"

namespace aliasfi {
namespace {

// A Cortex-M leaves an exception by a jump to such an address.
constexpr uint64_t kExceptionReturn = 0xf0000000;
constexpr int64_t kRedZone = 128;
// Each jumps to what a register holds, for a caller that cannot or must not.
constexpr std::string_view kIndirectThunks[] = {"__x86_indirect_thunk", "_call_via_", "_interwork_call_via_"};

class Walker {
 public:
  Walker(Image& image, uint64_t entry) : image_(image), entry_(entry), home_(image.pieces.at(entry)) {}

  Walk run() {
    walk_.frame = image_.call_bytes();
    reach(entry_, Registers::at_entry(image_));
    do {
      while (!pending_.empty()) follow(pending_.extract(pending_.begin()).value());
    } while (return_from_a_call() || enter_unreached_code());
    for (const auto& [address, branch] : branches_)
      walk_.branches.emplace_back(branch).is_through_register = through_registers_.contains(address);
    // A jump that was not followed may bring another value to the register.
    for (uint64_t address : at_table_jumps_ || is_estimate_ ? from_far_values_ : std::set<uint64_t>())
      if (const auto found = branches_.find(address);
          found != branches_.end() && found->second.kind != Branch::Kind::Pointer)
        walk_.branches.emplace_back(found->second).kind = Branch::Kind::Pointer;
    return std::move(walk_);
  }

 private:
  struct Stretch {
    const Listing* listing;
    std::vector<bool> is_reached;
    std::vector<bool> is_target;  // Of a jump in the same piece.
  };

  Stretch& stretch_of(PieceId piece) {
    const auto [found, is_new] = stretches_.try_emplace(piece);
    Stretch& stretch = found->second;
    if (!is_new) return stretch;
    stretch.listing = &image_.listing(piece);
    const std::vector<Instruction>& all = stretch.listing->instructions;
    stretch.is_reached.resize(all.size());
    stretch.is_target.resize(all.size());
    for (const Instruction& instruction : all)
      for (const Operation& operation : stretch.listing->operations_of(instruction))
        if (instruction.flow == Flow::Jump && operation.to == kBranchTarget && operation.base == kNoRegister)
          if (const std::optional<size_t> index = index_of(stretch, operation.number))
            stretch.is_target[*index] = true;
    return stretch;
  }

  std::optional<size_t> index_of(const Stretch& stretch, uint64_t address) const {
    const std::vector<Instruction>& all = stretch.listing->instructions;
    const auto after = std::ranges::upper_bound(all, address, {}, &Instruction::address);
    if (after == all.begin()) return std::nullopt;
    // Code that knows it has one thread jumps over a `lock` prefix.
    const bool skips_lock = after[-1].address + 1 == address && image_.is(EM_X86_64) &&
                            image_.initial_word(address - 1, 1) == 0xf0;
    return after[-1].address == address || skips_lock ? std::optional(after - all.begin() - 1) : std::nullopt;
  }

  void reach(uint64_t address, const Registers& registers) {
    const auto [found, is_new] = states_.try_emplace(address, registers);
    if (is_new || found->second.join(registers)) pending_.insert(address);
  }

  static void gather(std::optional<Registers>& all, const Registers& registers) {
    if (all)
      all->join(registers);
    else
      all = registers;
  }

  void jump_within(const Instruction& jump, PieceId piece, const Registers& registers) {
    table_jumps_.insert_or_assign(jump.address, registers);
    with_table_jumps_.insert(piece);
    gather(at_table_jumps_, registers);
  }

  // Whether the instruction branches to a value that neither it nor the one before has made.
  static bool has_far_target(const Listing& listing, const Instruction& instruction) {
    const auto is_made_before = [&](MachineRegister reg) {
      if (reg == kNoRegister || reg == kScratch) return true;
      if (&instruction == listing.instructions.data()) return false;
      const std::span<const Operation> before = listing.operations_of((&instruction)[-1]);
      // A load through another register is only as sure as that register.
      return any_of(before, [&](const Operation& o) { return o.to == reg && o.index == kNoRegister; }) &&
             !any_of(before, [&](const Operation& o) { return o.base < kStackPointer && o.base != reg; });
    };
    return any_of(listing.operations_of(instruction), [&](const Operation& operation) {
      return operation.to == kBranchTarget &&
             (!is_made_before(operation.base) || operation.index != kNoRegister);
    });
  }

  // Runs on until the flow ends or meets another.
  void follow(uint64_t address) {
    const PieceId piece = image_.pieces.at(address);
    const std::optional<size_t> first = piece ? index_of(stretch_of(piece), address) : std::nullopt;
    if (!first) return fail(address);
    Stretch& stretch = stretch_of(piece);
    const std::vector<Instruction>& all = stretch.listing->instructions;
    Registers registers = states_.at(address);
    for (size_t i = *first;; ++i) {
      stretch.is_reached[i] = true;
      if (!perform(*stretch.listing, all[i], piece, registers)) return;
      if (i + 1 == all.size() || all[i + 1].address != all[i].end()) return run_off(all[i], piece, registers);
      // If the callee never returns, what follows belongs to the jumps, which may have another depth.
      if (all[i].flow == Flow::Call && !all[i].is_conditional && is_before_target(stretch, i))
        return gather(after_calls_[all[i].end()], registers);
      if (stretch.is_target[i + 1]) return reach(all[i].end(), registers);
    }
  }

  static bool is_before_target(const Stretch& stretch, size_t index) {
    const std::vector<Instruction>& all = stretch.listing->instructions;
    while (++index < all.size() && !stretch.is_target[index])
      if (all[index].flow != Flow::Padding) return false;
    return index < all.size();
  }

  // Returns whether the next instruction may follow.
  bool perform(const Listing& listing, const Instruction& instruction, PieceId piece, Registers& registers) {
    const std::optional<Registers> before =
        instruction.is_conditional ? std::optional(registers) : std::nullopt;
    for (const Operation& operation : listing.operations_of(instruction)) {
      note_vector_table(operation, registers);
      note_depth(registers.perform(operation, image_), registers);
    }
    walk_.is_dynamic |= !registers.depth() && !is_x86_epilogue(listing, instruction);
    walk_.uses_floating_point |= instruction.uses_floating_point;
    if (instruction.flow != Flow::Next && has_far_target(listing, instruction))
      from_far_values_.insert(instruction.address);
    if (any_of(listing.operations_of(instruction),
               [](const Operation& o) { return o.to == kBranchTarget && o.base != kNoRegister; }))
      through_registers_.insert(instruction.address);
    bool goes_on = false;
    switch (instruction.flow) {
      case Flow::Call:
        call(instruction, piece, registers);
        [[fallthrough]];
      case Flow::Next:
      case Flow::Padding:
        goes_on = true;
        break;
      case Flow::Millicode:
      case Flow::Jump:
        goes_on = jump(instruction, piece, registers);
        break;
      case Flow::TableJump:
        jump_within(instruction, piece, registers);
        break;
      case Flow::Return:
        return_to(registers[kBranchTarget], instruction.address, piece, registers);
        break;
      case Flow::SureReturn:
        walk_.returns = true;
        break;
      case Flow::Unreadable:
        // It may be one of the FPU's, and so may those that it hides.
        walk_.uses_floating_point = true;
        fail(instruction.address);
        break;
      case Flow::Stop:
        break;
    }
    if (before && goes_on) registers.join(*before);
    if (before && !goes_on) registers = *before;
    return goes_on || before;
  }

  void note_vector_table(const Operation& operation, const Registers& registers) {
    const MachineValue& base = registers[operation.base];
    if (operation.kind != Operation::Kind::Store || base.kind != MachineValue::Kind::Constant ||
        base.number + operation.number != kTableRegister)
      return;
    const MachineValue& table = registers[operation.index];
    walk_.vector_tables.insert(
        table.kind == MachineValue::Kind::Constant ? std::optional<uint64_t>(table.number) : std::nullopt);
  }

  void note_depth(int64_t reached, const Registers& registers) {
    if (!is_estimate_) walk_.seen_frame = std::max(walk_.seen_frame, reached);
    // An index may lead anywhere in the red zone.
    if (const int64_t depth = registers.depth().value_or(reached); reached > depth && image_.is(EM_X86_64))
      reached = std::max(reached, depth + kRedZone);
    walk_.frame = std::max(walk_.frame, reached);
  }

  // A function that realigns its stack takes the old stack pointer from its frame, and then only pops.
  bool is_x86_epilogue(const Listing& listing, const Instruction& first) const {
    const auto uses_stack = [](const Operation& operation) {
      return operation.kind == Operation::Kind::Store || operation.kind == Operation::Kind::Touch ||
             (operation.base == kStackPointer && operation.kind != Operation::Kind::Load &&
              (operation.index != kNoRegister || operation.number <= 0));
    };
    const auto rest = std::span(listing.instructions).subspan(&first - listing.instructions.data());
    const auto last = std::ranges::find_if(rest, [&](const Instruction& instruction) {
      return instruction.flow != Flow::Next || any_of(listing.operations_of(instruction), uses_stack);
    });
    return image_.is(EM_X86_64) && last != rest.end() &&
           (last->flow == Flow::Return || last->flow == Flow::Jump);
  }

  void fail(uint64_t address) {
    if (!walk_.unreadable) walk_.unreadable = address;
  }

  // Assembly may run on into what follows, where a compiler's code ends in a call that never returns.
  void run_off(const Instruction& last, PieceId piece, const Registers& registers) {
    const bool has_size =
        any_of(image_.pieces[piece].symbols, [&](SymbolId id) { return image_.file.symbols[id].size != 0; });
    if (last.end() < image_.pieces[piece].limit) {
      // Data follows. Thumb's `switch` is a call of a helper that reads it.
      if (last.flow == Flow::Call) jump_within(last, piece, registers);
      if (last.flow == Flow::Next || last.flow == Flow::Jump) fail(last.end());
    } else if (image_.is_code(last.end()) &&
               (!has_size || last.flow == Flow::Next || last.flow == Flow::Jump)) {
      go_to(last.end(), last.end() - 1, piece, registers);
    }
  }

  bool is_own(uint64_t address) const {
    const PieceId piece = image_.pieces.at(address);
    return piece && (stretches_.contains(piece) || image_.is_cold(piece));
  }

  bool is_thunk(uint64_t address) const {
    const ElfSymbol* symbol = image_.symbol_at(address);
    return symbol &&
           any_of(kIndirectThunks, [&](std::string_view name) { return symbol->name.starts_with(name); });
  }

  Branch branch_to(const MachineValue& target) const {
    const uint64_t address = image_.without_thumb_bit(target.number);
    if (target.kind == MachineValue::Kind::Import) return {Branch::Kind::Import, address};
    if (target.kind == MachineValue::Kind::Constant && !is_thunk(address))
      return {Branch::Kind::Direct, address};
    return {};
  }

  void note_tail_call(uint64_t from, Branch branch, const Registers& registers) {
    branch.is_tail = true;
    branch.held = std::max<int64_t>(registers.depth().value_or(walk_.frame) - image_.call_bytes(), 0);
    branches_[from] = branch;
  }

  // It is a call if the function has made a return address for it.
  void leave(uint64_t from, const Branch& branch, PieceId piece, const Registers& registers) {
    note_tail_call(from, branch, registers);
    const MachineValue back = registers.return_address(image_);
    if (back.kind != MachineValue::Kind::Constant || back.number == 0 ||
        !image_.is_code(image_.without_thumb_bit(back.number)))
      return;
    Registers after = registers;
    after.return_from_call(image_);
    after.perform(push(-image_.call_bytes()), image_);
    return_to(back, from + 1, piece, after);
  }

  static Operation push(int64_t bytes) {
    return {.kind = Operation::Kind::Sum, .to = kStackPointer, .base = kStackPointer, .number = -bytes};
  }

  bool leaves_exception(const Branch& branch) const {
    return branch.kind == Branch::Kind::Direct && image_.is(EM_ARM) && branch.target >= kExceptionReturn &&
           !image_.is_code(branch.target);
  }

  // Where the registers are an estimate, or the slot is not known, nothing shows that it goes elsewhere.
  void return_to(const MachineValue& target, uint64_t from, PieceId piece, const Registers& registers) {
    using Kind = MachineValue::Kind;
    Branch branch = branch_to(target);
    if (branch.kind == Branch::Kind::Direct && !leaves_exception(branch))
      return go_to(branch.target, from, piece, registers);
    walk_.returns = true;
    if (target.kind == Kind::Return || target.kind == Kind::Lost || leaves_exception(branch) || is_estimate_)
      return;
    branch.is_return = true;
    note_tail_call(from, branch, registers);
  }

  void call(const Instruction& instruction, PieceId piece, Registers& registers) {
    const Branch branch = branch_to(registers[kBranchTarget]);
    if (branch.kind == Branch::Kind::Direct && branch.target != entry_ &&
        image_.pieces.at(branch.target) == piece && !image_.symbol_at(branch.target)) {
      // A subroutine without a name, or Thumb's long jump.
      Registers inside = registers;
      inside.set(kLinkRegister, {MachineValue::Kind::Return});
      note_depth(inside.perform(push(image_.call_bytes()), image_), inside);
      if (image_.call_bytes() != 0)
        inside.perform({.kind = Operation::Kind::Store, .base = kStackPointer, .index = kLinkRegister},
                       image_);
      reach(branch.target, inside);
    } else {
      branches_[instruction.address] = branch;
    }
    registers.return_from_call(image_);
    gather(at_calls_, registers);
  }

  // Returns whether it comes back, as a call of millicode through a pointer would.
  bool jump(const Instruction& instruction, PieceId piece, const Registers& registers) {
    const MachineValue& target = registers[kBranchTarget];
    const Branch branch = branch_to(target);
    if (target.kind == MachineValue::Kind::Return || leaves_exception(branch)) {
      walk_.returns = true;
    } else if (branch.kind == Branch::Kind::Direct && instruction.flow == Flow::Millicode) {
      reach(branch.target, registers);
    } else if (branch.kind == Branch::Kind::Direct) {
      go_to(branch.target, instruction.address, piece, registers);
    } else if (is_from_table(target)) {
      branches_.erase(instruction.address);
      jump_within(instruction, piece, registers);
    } else {
      leave(instruction.address, branch, piece, registers);
      if (branch.kind == Branch::Kind::Import) return false;
      // It may also be a computed goto.
      jump_within(instruction, piece, registers);
      return instruction.flow == Flow::Millicode;
    }
    return false;
  }

  bool is_from_table(const MachineValue& target) const {
    const auto is_inside = [&](uint64_t address) {
      return is_own(address) && !image_.starts_function(image_.without_thumb_bit(address));
    };
    if (target.kind == MachineValue::Kind::Entry)
      return image_.is_constant(target.number) &&
             is_inside(image_.initial_word(target.number, target.size).value_or(0));
    return target.kind == MachineValue::Kind::Distance ||
           (target.kind == MachineValue::Kind::Indexed && is_inside(target.number));
  }

  void go_to(uint64_t target, uint64_t from, PieceId piece, const Registers& registers) {
    const PieceId there = image_.pieces.at(target);
    // The linker's stubs have no names.
    const bool leaves =
        there != piece && there != home_ &&
        (!image_.is_code(target) || image_.starts_function(target) || image_.pieces[there].symbols.empty());
    if (leaves)
      leave(from, {Branch::Kind::Direct, target}, piece, registers);
    else
      reach(target, registers);
  }

  // A compiler's code has one depth at each instruction, so a call that meets another depth never returns.
  bool return_from_a_call() {
    while (!after_calls_.empty()) {
      const auto call = after_calls_.extract(after_calls_.begin());
      Stretch& stretch = stretch_of(image_.pieces.at(call.key()));
      size_t index = *index_of(stretch, call.key());
      while (!stretch.is_target[index]) ++index;
      const auto met = states_.find(stretch.listing->instructions[index].address);
      if (met == states_.end() || met->second.depth() == call.mapped()->depth()) {
        reach(call.key(), *call.mapped());
        return true;
      }
    }
    return false;
  }

  // The cases of a `switch` run at the depth of their jump, and a landing pad at that of its call.
  bool enter_unreached_code() {
    const std::optional<Registers>& registers = at_table_jumps_ ? at_table_jumps_ : at_calls_;
    if (!registers) return false;
    for (auto& [piece, stretch] : stretches_) {
      if (!with_table_jumps_.contains(piece) && has_other_entries(piece)) continue;
      const std::vector<Instruction>& all = stretch.listing->instructions;
      for (size_t& i = searched_[piece]; i < all.size(); ++i) {
        if (stretch.is_reached[i] || all[i].flow == Flow::Padding || all[i].flow == Flow::Stop) continue;
        is_estimate_ = true;
        // The nearest jump most likely has the right tables in its registers. A call or a jump that rests on
        // that guess also counts as one through a pointer.
        const auto after = table_jumps_.lower_bound(all[i].address);
        Registers there = after == table_jumps_.begin() ? *registers : std::prev(after)->second;
        there.take_stack_from(*registers);
        reach(all[i++].address, there);
        return true;
      }
    }
    return false;
  }

  bool has_other_entries(PieceId piece) const {
    return image_.pieces[piece].symbols.empty() || (piece != home_ && !image_.is_cold(piece)) ||
           any_of(image_.pieces[piece].symbols, [&](SymbolId id) {
             const uint64_t address = image_.file.symbols[id].address;
             return address != entry_ && image_.starts_function(address);
           });
  }

  Image& image_;
  uint64_t entry_;
  PieceId home_;
  Walk walk_;
  std::map<PieceId, Stretch> stretches_;
  std::map<PieceId, size_t> searched_;
  std::map<uint64_t, Registers> states_;
  std::set<uint64_t> pending_;
  std::map<uint64_t, std::optional<Registers>> after_calls_;
  std::optional<Registers> at_table_jumps_;
  std::optional<Registers> at_calls_;
  bool is_estimate_ = false;  // Some code was entered that no jump was seen to reach.
  std::map<uint64_t, Registers> table_jumps_;
  std::set<PieceId> with_table_jumps_;
  std::set<uint64_t> from_far_values_;
  std::set<uint64_t> through_registers_;
  std::map<uint64_t, Branch> branches_;
};

}  // namespace

Walk walk_function(Image& image, uint64_t entry) { return Walker(image, entry).run(); }

}  // namespace aliasfi
