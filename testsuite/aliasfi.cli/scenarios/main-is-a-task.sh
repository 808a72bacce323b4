# Where a kernel runs main in a thread (RIOT, Zephyr), `main: task` takes it off the shared stack.
cat > fw.c <<'EOF'
void (*volatile first_task) (void);
__attribute__((noinline)) int main (void) { volatile char line[800]; for (;;) line[0] = 0; }
static void main_thread (void) { main (); }
__attribute__((noipa)) void task_create (void (*entry) (void)) { first_task = entry; }
void reset (void) { task_create (main_thread); for (;;); }
__attribute__((section (".vectors"), used)) void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset };
EOF
printf 'aliasfi-models 2\ntask_create: instead; thread($1)\nmain: task\n' > fw.models
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -nostdlib -e reset fw.c -o fw.elf
"$ALIASFI" stack -q --models fw.models --limit total=200 fw.elf > out 2>&1 || fail "main counts on the shared stack: $(grep '^total' out)"
