# A non-secure interrupt pushes 72 bytes on the secure stack, although the secure image has no handler for it.
cp "$PROGRAMS/painted-board.h" board.h
cat > fw.c <<'EOF'
#include "board.h"
void fault (void) { for (;;); }
/* Gives the other world 2 MB and IRQ 0, whose handler is `bx lr`. */
HELPER void other_world (void)
{
  for (unsigned i = REG (0x58007010) / 2 + 1; i <= REG (0x58007010); i++) { REG (0x58007018) = i; REG (0x5800701c) = ~0u; }
  REG (0xe000edd8) = 0; REG (0xe000eddc) = 0x200000; REG (0xe000ede0) = 0x3fffe1; REG (0xe000edd0) = 1;
  SETTLE ();
  REG (0x200040) = 0x200101; REG (0x200100) = 0x4770;
  REG (0xe002ed08) = 0x200000; REG (0xe000e380) = 1; REG (0xe000e100) = 1;
  SETTLE ();
}
__attribute__((noinline)) void work (void) { volatile char pad[200]; REG (0xe000e200) = 1; SETTLE (); pad[0] = 1; }
void reset (void) { other_world (); paint (); work (); finish (); }
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void *) (stack + 1024), reset, [3] = fault };
EOF
echo 'ENTRY (reset) SECTIONS { . = 0x10000000; .text : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } . = 0x38000000; .data : { *(.data*) *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m33 -mcmse -O2 -nostdlib -T fw.ld fw.c -o fw.elf
used=$((10#$(timeout 20 qemu-system-arm -M mps2-an505 -nographic -semihosting -kernel fw.elf 2>&1)))
figure=$("$ALIASFI" stack -q --format=json fw.elf | /usr/bin/python3 -c '
import json, sys
total = json.load(sys.stdin)["total"]
print(total["bytes"] if total["bounded"] else 1 << 30)')
[ "$figure" -ge "$used" ] || fail "too low: the total is $figure bytes, and the run used $used"
