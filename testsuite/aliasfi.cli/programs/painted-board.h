/* Paints the stack of a Cortex-M in QEMU, and prints how much of it a run has used. */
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
