# Under -mlong-calls a direct call is `blx rN`. It is no jump of an asm statement elsewhere in the function.
# (ThreadX's own toolchain file has that flag, and its critical sections are inline asm.)
cat > lib.c <<'EOF'
volatile int count;
void wake (void) { count++; }
EOF
cat > fw.c <<'EOF'
extern volatile int count;
void wake (void);
static void notify (void) { count--; }
void (*volatile hook) (void) = notify;
__attribute__((noinline)) void give (void)
{
  __asm__ volatile ("cpsid i" ::: "memory");
  wake ();
  __asm__ volatile ("cpsie i" ::: "memory");
  hook ();
  count++;
}
void reset (void) { for (;;) give (); }
EOF
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -mlong-calls -ffunction-sections -nostdlib -e reset fw.c lib.c -o fw.elf
"$ALIASFI" stack -q --limit reset=200 fw.elf > out 2>&1 || fail "reset is not bounded: $(grep 'unknown' out | head -1)"
