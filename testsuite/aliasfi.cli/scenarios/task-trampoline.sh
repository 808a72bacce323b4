# A kernel starts each task in a trampoline, whose frame lies under the task's. The figure "with a task switch"
# must hold it. (ThreadX, Zephyr.) If the mend is a new model line that names the trampoline, add it below.
cat > kernel.c <<'EOF'
struct task { void (*entry) (void *); void *argument; unsigned *sp; } tasks[2], *volatile current = tasks;
void task_shell (void)
{
  volatile char name[64];
  name[0] = 1;
  current->entry (current->argument);
  for (;;) name[1] = 0;
}
void task_create (void (*entry) (void *), void *argument, unsigned *stack, unsigned bytes)
{
  current->entry = entry, current->argument = argument, current->sp = stack + bytes / 4 - 16;
  current->sp[14] = (unsigned) task_shell;
}
EOF
cat > fw.c <<'EOF'
void task_create (void (*) (void *), void *, unsigned *, unsigned);
static unsigned stack[48];
static void worker (void *unused) { volatile char line[96]; for (;;) line[0] = 0; }
void reset (void) { task_create (worker, 0, stack, sizeof stack); for (;;); }
void tick_handler (void) { }
__attribute__((section (".vectors"), used))
void (*const vectors[]) (void) = { (void (*) (void)) 0x20001000, reset, tick_handler };
EOF
printf 'aliasfi-models 2\ntask_create: instead; thread($1, $2); stack_bytes($4)\n' > fw.models
echo 'SECTIONS { .text 0 : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } .data 0x20000000 : { *(.data*) *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -nostdlib -e reset -T fw.ld fw.c kernel.c -o fw.elf
# 72 for task_shell, 96 for worker and 32 for the first interrupt are more than the 192 that the task has.
! "$ALIASFI" stack -q --models fw.models fw.elf > out 2>&1 || fail "a stack that overflows passes: $(grep 'worker (' out)"
