# A table that the linker script gathers between two symbols holds just its entries, and they are no interrupts.
# (Zephyr's init levels, devices and shell commands; RIOT's auto_init and shell.)
cat > fw.c <<'EOF'
volatile int count;
struct step { void (*run) (void); };
static void start_uart (void) { count++; }
static void start_timer (void) { count--; }
__attribute__((section (".steps.1"), used)) static const struct step first = { start_uart };
__attribute__((section (".steps.2"), used)) static const struct step second = { start_timer };
extern const struct step steps_begin[], steps_end[];
void reset (void) { for (const struct step *s = steps_begin; s < steps_end; s++) s->run (); for (;;); }
__attribute__((section (".vectors"), used)) void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset };
EOF
cat > fw.ld <<'EOF'
SECTIONS { .text 0 : { KEEP (*(.vectors)) *(.text*) *(.rodata*) }
           .steps : { steps_begin = .; KEEP (*(SORT (.steps.*))) steps_end = .; } .data 0x20000000 : { *(.data*) *(.bss*) } }
EOF
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -nostdlib -e reset -T fw.ld fw.c -o fw.elf
exactly fw.elf reset "start_uart start_timer" || fail "not just the table's entries: $("$ALIASFI" callees -q fw.elf reset)"
"$ALIASFI" stack -q --limit total=200 fw.elf > out 2>&1 || fail "the entries count as interrupts"
