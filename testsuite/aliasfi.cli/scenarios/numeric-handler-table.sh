# A build that links twice, and writes a handler's address into a table as a number, still runs that handler.
# (Zephyr does so for every IRQ_CONNECT. The record that names the handler is discarded by the last link.)
cat > fw.c <<'EOF'
volatile int received;
static void uart_handler (void) { received++; }
__attribute__((section (".requests"), used)) static void (*const request) (void) = uart_handler;
void reset (void) { for (;;); }
extern void (*soft_table[]) (void);
void dispatch (void) { soft_table[0] (); }
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset, dispatch };
EOF
cat > fw.ld <<'EOF'
SECTIONS { .text 0 : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } .data 0x20000000 : { *(.data*) *(.bss*) }
           /DISCARD/ : { KEEP (*(.requests)) } }
EOF
link () {
  echo "void (*soft_table[]) (void) = { (void (*) (void)) $1 };" > table.c
  arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -ffunction-sections -fdata-sections -Wl,--gc-sections \
    -nostdlib -e reset -T fw.ld fw.c table.c -o fw.elf
}
link 1
link $((0x$(arm-none-eabi-nm fw.elf | awk '/uart_handler/ { print $1 }') | 1))
runs fw.elf uart_handler || fail "soft_table holds the address of uart_handler, which is said never to run"
