# Integer code that GCC vectorises for a Cortex-M55 makes the hardware push its large frame.
cp "$PROGRAMS/painted-board.h" board.h
cat > fw.c <<'EOF'
#include "board.h"
int a[64], b[64], c[64];
void tick (void) { a[0]++; }
__attribute__((noinline)) void mix (void) { for (int i = 0; i < 64; i++) c[i] = a[i] + b[i]; }
__attribute__((noinline)) void work (void)
{
  volatile char pad[200];
  mix ();
  REG (0xe000ed04) = 1 << 26;
  SETTLE ();
  pad[0] = 1;
}
void reset (void) { REG (0xe000ed88) = 0xf << 20; SETTLE (); paint (); work (); finish (); }
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void *) (stack + 1024), reset, [15] = tick };
EOF
echo 'ENTRY (reset) SECTIONS { . = 0; .text : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } . = 0x20000000; .data : { *(.data*) *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m55 -mfloat-abi=hard -O2 -nostdlib -T fw.ld fw.c -o fw.elf
used=$((10#$(timeout 20 qemu-system-arm -M mps3-an547 -nographic -semihosting -kernel fw.elf 2>&1)))
figure=$("$ALIASFI" stack -q --format=json fw.elf | /usr/bin/python3 -c '
import json, sys
total = json.load(sys.stdin)["total"]
print(total["bytes"] if total["bounded"] else 1 << 30)')
[ "$figure" -ge "$used" ] || fail "too low: the total is $figure bytes, and the run used $used"
