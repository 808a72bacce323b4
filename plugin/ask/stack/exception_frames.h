// What a Cortex-M and its kernel put on a stack when an interrupt comes.
#pragma once

#include <cstdint>

namespace aliasfi {

struct ExceptionFrames {
  int64_t plain = 0;
  int64_t with_fpu = 0;
};

// The processor saves eight registers, or 26 with the FPU's, and may skip a word to align them.
constexpr ExceptionFrames kExceptionFrames{36, 108};
// When the non-secure world interrupts the secure one, it also saves r4 to r11, a signature and a spare word,
// and the other half of the FPU's registers.
constexpr ExceptionFrames kSecureExceptionFrames{76, 212};
// A kernel saves r4 to r11 and up to four more words, and then the other half of the FPU's registers.
constexpr ExceptionFrames kSavedByKernel{48, 112};

}  // namespace aliasfi
