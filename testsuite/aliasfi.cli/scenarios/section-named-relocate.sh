# ld gives an output section called .relocate the type SHT_REL. It is plain data. (RIOT's script for every Cortex-M.)
cat > fw.c <<'EOF'
volatile int count = 1;
static void tick (void) { count++; }
void (*volatile hook) (void) = tick;
const char *volatile names[] = { "a", "b", "c", "d" };
volatile unsigned settings[4] = { 0xffffffff, 0x7fffff02, 0x12345678, 0x7fffff02 };
void reset (void) { for (;;) hook (); }
__attribute__((section (".vectors"), used)) void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset };
EOF
echo 'SECTIONS { .text 0 : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } .relocate 0x20000000 : { *(.data*) } .bss : { *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m0 -mthumb -Os -nostdlib -e reset -T fw.ld fw.c -o fw.elf
"$ALIASFI" stack fw.elf > out 2>&1 || fail "a sound ELF file is refused: $(tail -1 out)"
calls fw.elf reset tick || fail "reset does not call tick"
