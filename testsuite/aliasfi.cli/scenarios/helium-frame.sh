# Integer code that GCC vectorises for a Cortex-M55 makes the hardware push its large frame.
cat > board.h <<'EOF'
#include <stdint.h>
#define REG(address) (*(volatile uint32_t *) (address))
#define SETTLE() __asm__ volatile ("dsb; isb" ::: "memory")
#define HELPER static __attribute__((noinline, optimize ("O1")))
uint32_t stack[1024] __attribute__((aligned (8)));
HELPER void host (int operation, const void *argument)
{
  register int r0 __asm__ ("r0") = operation;
  register const void *r1 __asm__ ("r1") = argument;
  __asm__ volatile ("bkpt 0xab" : "+r" (r0) : "r" (r1) : "memory");
}
HELPER void paint (void) { for (volatile uint32_t *word = stack; word < stack + 1008; word++) *word = 0xa5a5a5a5; }
HELPER void finish (void)
{
  static char text[] = "0000\n";
  volatile uint32_t *word = stack;
  while (*word == 0xa5a5a5a5) word++;
  for (int i = 3, used = 4 * (stack + 1024 - word); i >= 0; i--, used /= 10) text[i] = '0' + used % 10;
  host (4, text);
  for (;;) host (0x18, (void *) 0x20026);
}
EOF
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
