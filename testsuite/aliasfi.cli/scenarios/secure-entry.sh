# A cmse_nonsecure_entry function is a root, and runs on the secure stack.
cat > fw.c <<'EOF'
volatile int count;
__attribute__((noinline)) static void sign (void) { volatile char block[1000]; block[0] = 1; }
__attribute__((cmse_nonsecure_entry)) void secure_sign (void) { sign (); count++; }
void reset (void) { for (;;); }
__attribute__((section (".vectors"), used)) void (*const vectors[16]) (void) = { (void *) 0x38010000, reset };
EOF
echo 'ENTRY (reset) SECTIONS { . = 0x10000000; .text : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } . = 0x38000000; .data : { *(.data*) *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m33 -mcmse -O2 -nostdlib -T fw.ld fw.c -o fw.elf \
  -Wl,--section-start=.gnu.sgstubs=0x10100000,--cmse-implib,--out-implib=gateway.o
"$ALIASFI" stack -q --limit total=500 fw.elf > stacks 2>&1 && fail "too low: the secure stack passes a limit of 500, and secure_sign needs 1000"
runs fw.elf secure_sign || fail "the other world calls secure_sign, but it is said never to run"
