# A direct call has one target. A function that only asm names is no new name for one whose callers in that unit
# were collected. (In RIOT every printf and puts "calls" the scheduler.)
cat > port.c <<'EOF'
void say (const char *);
void dump_state (void) { say ("state"); }  /* Unused: --gc-sections removes it. */
__attribute__((naked)) void switch_handler (void) { __asm__ volatile ("push {r4, lr}\n\tbl pick_next\n\tpop {r4, pc}"); }
EOF
cat > lib.c <<'EOF'
volatile int current, port;
void pick_next (void) { current++; }
void say (const char *text) { port = *text; }
EOF
cat > fw.c <<'EOF'
void say (const char *), switch_handler (void);
void reset (void) { for (;;) say ("hello"); }
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset, switch_handler };
EOF
echo 'SECTIONS { .text 0 : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } .data 0x20000000 : { *(.data*) *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -ffunction-sections -Wl,--gc-sections -nostdlib -e reset \
  -T fw.ld fw.c port.c lib.c -o fw.elf
calls fw.elf reset say || fail "reset does not call say"
! calls fw.elf reset pick_next || fail "the direct call of say in reset is said to reach pick_next"
