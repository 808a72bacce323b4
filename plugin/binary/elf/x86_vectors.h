// Capstone 4 lacks many instructions of AVX-512. Their common layout tells enough to read past them.
#pragma once

#include <optional>
#include <string_view>

namespace aliasfi {

struct VectorInstruction {
  size_t size = 0;
  int reg = 0;              // Registers go by their codes.
  std::optional<int> base;  // Of its memory operand.
  bool is_below_base = false;
};

// Nothing unless the bytes start with a whole instruction that has a VEX or an EVEX prefix.
inline std::optional<VectorInstruction> vector_instruction(std::string_view bytes) {
  const auto byte = [&](size_t at) { return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0; };
  const size_t prefix = byte(0) == 0xc5 ? 2 : byte(0) == 0xc4 ? 3 : byte(0) == 0x62 ? 4 : 0;
  if (prefix == 0) return std::nullopt;
  const int map = prefix == 2 ? 1 : byte(1) & 7;
  const int opcode = byte(prefix);
  const int mode = byte(prefix + 1) >> 6;
  VectorInstruction found{prefix + 2, (byte(prefix + 1) >> 3 & 7) | (byte(1) & 0x80 ? 0 : 8)};
  int base = byte(prefix + 1) & 7;
  if (mode != 3 && base == 4) base = byte(found.size++) & 7;
  const bool has_no_base = mode == 0 && base == 5;
  if (mode != 3 && !has_no_base) found.base = base | (prefix == 2 || byte(1) & 0x20 ? 0 : 8);
  found.size += mode == 1 ? 1 : mode == 2 || has_no_base ? 4 : 0;
  found.is_below_base = (mode == 1 || mode == 2) && byte(found.size - 1) >= 0x80;
  found.size += map == 3 ||
                (map == 1 && ((opcode & ~3) == 0x70 || opcode == 0xc2 || (opcode >= 0xc4 && opcode <= 0xc6)));
  return found.size <= bytes.size() ? std::optional(found) : std::nullopt;
}

}  // namespace aliasfi
