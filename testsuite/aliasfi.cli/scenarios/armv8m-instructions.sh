# ARMv8-M's own instructions are read: PSPLIM, as in FreeRTOS's Cortex-M33 port, and the loops of a Cortex-M55.
cat > fw.c <<'EOF'
int a[64], b[64];
__attribute__((naked)) void switch_handler (void) { __asm__ ("mrs r2, psplim\n\tmsr psplim, r2\n\tbx lr"); }
void tick (void) { __asm__ volatile ("dsb"); for (int i = 0; i < 64; i++) a[i] += b[i]; }
void reset (void) { for (;;); }
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void *) 0x20010000, reset, [14] = switch_handler, tick };
EOF
echo 'ENTRY (reset) SECTIONS { . = 0; .text : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } . = 0x20000000; .data : { *(.data*) *(.bss*) } }' > fw.ld
for cpu in cortex-m33 cortex-m55; do
  arm-none-eabi-gcc $ARM_EMBED -mcpu=$cpu -mfloat-abi=hard -O2 -nostdlib -T fw.ld fw.c -o fw.elf
  "$ALIASFI" stack -q fw.elf > stacks
  ! grep -m1 'cannot read' stacks || fail "$cpu: the total is unbounded for an instruction that aliasfi cannot read"
done
