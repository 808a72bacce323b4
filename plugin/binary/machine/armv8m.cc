// The instructions that ARMv8-M and ARMv8.1-M add to Thumb. Capstone 4 does not know them, and takes many for
// older ones. The encodings are those of the Armv8-M Architecture Reference Manual.
#include "binary/machine/decoders.h"

namespace aliasfi {
namespace {

class Armv8mDecoder {
 public:
  Armv8mDecoder(uint32_t first, uint32_t second, Listing& out) : first_(first), second_(second), out_(out) {}

  bool run() {
    if (out_.last().size == 2) return decode_other_world();
    return decode_system() || decode_scalar() || decode_loop() || decode_vector();
  }

 private:
  static uint32_t field(uint32_t half, int lowest, int count) { return half >> lowest & ((1U << count) - 1); }
  static MachineRegister core(uint32_t number) {
    return number == 13 ? kStackPointer : number == 14 ? kLinkRegister : number == 15 ? kNoRegister : number;
  }
  bool is(uint32_t first_mask, uint32_t first, uint32_t second_mask, uint32_t second) const {
    return (first_ & first_mask) == first && (second_ & second_mask) == second;
  }
  // The register may get a value that is computed from its old one.
  void change(uint32_t number) { out_.blend(core(number), core(number), kNoRegister); }

  // BXNS and BLXNS. The call keeps its return address and the flags on the secure stack.
  bool decode_other_world() {
    if ((first_ & 0xff07) != 0x4704) return false;
    const MachineRegister target = core(field(first_, 3, 4));
    if (field(first_, 7, 1) == 0) {
      out_.branch(target == kLinkRegister ? Flow::Return : Flow::Jump, target);
      return true;
    }
    out_.sum(kStackPointer, kStackPointer, -8);
    out_.sum(kStackPointer, kStackPointer, 8);
    out_.branch(Flow::Call, target);
    return true;
  }

  bool decode_system() {
    constexpr uint32_t kMainStackPointer = 8;
    const bool names_own_stack = field(second_, 0, 8) == kMainStackPointer;
    if (is(0xffff, 0xf3ef, 0xf000, 0x8000) && !names_own_stack) {  // MRS
      out_.forget(core(field(second_, 8, 4)));
    } else if (is(0xfff0, 0xe840, 0xf03f, 0xf000)) {  // TT
      change(field(second_, 8, 4));
    } else if (is(0xffff, 0xe89f, 0x2000, 0)) {  // CLRM
      for (uint32_t number = 0; number < 15; ++number)
        if (field(second_, static_cast<int>(number), 1) != 0) out_.set(core(number), 0);
    } else if (is(0xffff, 0xf3af, 0xffef, 0x800d)) {  // PAC and PACBTI
      out_.forget(core(12));
    } else {
      return (is(0xfff0, 0xf380, 0xf300, 0x8000) && !names_own_stack) ||  // MSR
             is(0xffff, 0xe97f, 0xffff, 0xe97f) ||                        // SG
             is(0xffff, 0xf3af, 0xffff, 0x800f) ||                        // BTI
             is(0xffff, 0xf3af, 0xffff, 0x802d);                          // AUT
    }
    return true;
  }

  bool decode_scalar() {
    if (is(0xfff0, 0xe8d0, 0x0f80, 0x0f80)) {  // LDA and LDAEX
      change(field(second_, 12, 4));
    } else if (is(0xfff0, 0xe8c0, 0x0f80, 0x0f80)) {  // STL and STLEX
      out_.touch(core(field(first_, 0, 4)), 0);
      out_.forget(core(field(second_, 0, 4)));
    } else if (is(0xfff0, 0xea50, 0xc000, 0x8000) && field(second_, 0, 4) != 13) {  // CSEL and its kin
      out_.blend(core(field(second_, 8, 4)), core(field(first_, 0, 4)), core(field(second_, 0, 4)));
    } else if (is(0xfff0, 0xea50, 0x010d, 0x010d)) {  // The shifts of one register or a pair
      const bool is_pair = field(second_, 8, 4) != 15;
      change(field(first_, 0, 4) & ~uint32_t{is_pair});
      change(field(second_, 8, 4));
    } else {
      return false;
    }
    return true;
  }

  // A loop without overhead counts in the link register.
  bool decode_loop() {
    if (is(0xffc0, 0xf000, 0xffff, 0xe801)) return out_.last().uses_floating_point = true;  // VCTP
    if (is(0xffff, 0xf00f, 0xffff, 0xe001)) return true;                                    // LCTP
    const bool branches = is(0xff80, 0xf000, 0xf001, 0xc001);                               // WLS and LE
    if (!branches && !is(0xff80, 0xf000, 0xffff, 0xe001)) return false;                     // DLS
    constexpr uint32_t kEndlessLoop = 0xf02f;
    if (first_ != kEndlessLoop) out_.forget(kLinkRegister);
    if (!branches) return true;
    const int64_t distance = field(second_, 1, 10) << 2 | field(second_, 11, 1) << 1;
    out_.branch(Flow::Jump, kNoRegister,
                static_cast<int64_t>(out_.last().end()) + (field(first_, 0, 4) == 15 ? -distance : distance));
    out_.last().is_conditional = true;
    return true;
  }

  // The FPU and Helium are the coprocessors from 8 on.
  bool decode_vector() {
    const bool is_arithmetic = (first_ & 0xef00) == 0xef00;
    if ((first_ & 0xec00) != 0xec00 || (!is_arithmetic && field(second_, 8, 4) < 8)) return false;
    const bool is_helium = field(second_, 9, 3) == 7;
    if ((first_ & 0xef00) == 0xee00) {
      if (is_helium)
        change_possible_results();
      else if (field(first_, 4, 1) != 0 && field(second_, 4, 1) != 0)
        change(field(second_, 12, 4));
    } else if (!is_arithmetic && is_helium) {
      decode_helium_transfer();
    } else if (!is_arithmetic && field(second_, 9, 3) == 5 && !is(0xffe0, 0xec20, 0xff7f, 0x0a00) &&
               !is(0xffbf, 0xec9f, 0, 0)) {
      // Apart from VLSTM, VLLDM and VSCCLRM, the FPU's loads and stores are those of ARMv7-M.
      return false;
    }
    return out_.last().uses_floating_point = true;
  }

  // Helium's reductions, counters and shifts write core registers. These are all the fields that can name
  // one.
  void change_possible_results() {
    for (uint32_t number : {field(second_, 12, 4), field(second_, 13, 3) << 1, field(first_, 4, 3) << 1 | 1,
                            field(first_, 1, 3) << 1, field(first_, 0, 4)})
      if (number != 13) change(number);
  }

  void decode_helium_transfer() {
    if (is(0xffe0, 0xec00, 0x1fe0, 0x0f00)) {  // VMOV of two lanes
      change(field(first_, 0, 4));
      change(field(second_, 0, 4));
      return;
    }
    if (field(first_, 5, 1) == 0) return;  // It leaves its base as it is.
    const uint32_t size = field(second_, 7, 2);
    const bool is_whole = field(second_, 12, 1) != 0;
    if (field(first_, 12, 1) == 0 && (is_whole || size == 3)) {  // A whole vector, or a system register
      const int64_t step = field(second_, 0, 7) << std::min(size, 2U);
      const MachineRegister base = core(field(first_, 0, 4));
      out_.sum(base, base, field(first_, 7, 1) != 0 ? step : -step);
    } else if (!is_whole) {  // It widens or narrows the lanes.
      change(field(first_, 0, 3));
    } else if (field(first_, 8, 1) ==
               0) {  // It interleaves them. In the remaining form, the base is a vector.
      change(field(first_, 0, 4));
    }
  }

  uint32_t first_;
  uint32_t second_;
  Listing& out_;
};

}  // namespace

bool decode_armv8m(uint32_t first_half, uint32_t second_half, Listing& out) {
  return Armv8mDecoder(first_half, second_half, out).run();
}

}  // namespace aliasfi
