# On a Cortex-M an interrupt costs the hardware's frame, also where no vector table is recognised; or a note says that it is left out.
cat > fw.c <<'EOF'
volatile int count;
void reset (void) { for (;;) count++; }
void tick (void) { volatile char line[40]; line[0] = count; }
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset, [15] = tick };
EOF
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -nostdlib -e reset fw.c -o fw.elf
"$ALIASFI" stack fw.elf > out 2>&1
grep -q "hardware's frame" out || fail "tick is an interrupt of 40 bytes, and no frame is counted or mentioned: $(grep ^total out)"
