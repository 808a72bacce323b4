# The memory behind a linker script's end symbol is the program's own heap. What is stored there does not escape. (Klipper.)
cat > fw.c <<'EOF'
volatile int count;
extern char heap_begin[];
static char *next;
struct timer { void (*fire) (void); } *volatile pending;
static void blink (void) { count++; }
void tick_handler (void) { pending->fire (); count++; }
void reset (void)
{
  next = heap_begin;
  struct timer *t = (struct timer *) next;
  next += sizeof *t, t->fire = blink, pending = t;
  for (;;);
}
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset, tick_handler };
EOF
echo 'SECTIONS { .text 0 : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } .data 0x20000000 : { *(.data*) *(.bss*) } heap_begin = .; }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -nostdlib -e reset -T fw.ld fw.c -o fw.elf
exactly fw.elf tick_handler blink || fail "all code is built with the plugin, yet: $("$ALIASFI" callees -q fw.elf tick_handler)"
"$ALIASFI" stack -q --limit total=200 fw.elf > out 2>&1 || fail "blink counts as an interrupt"
