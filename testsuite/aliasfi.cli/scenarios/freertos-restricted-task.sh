# A task that xTaskCreateRestricted starts, as in FreeRTOS's MPU ports, runs and has a stack.
cat > kernel.c <<'EOF'
struct task { void (*code) (void *); const char *name; unsigned words; void *argument; unsigned priority, *stack; };
unsigned *volatile saved;
__attribute__((noipa)) unsigned *pxPortInitialiseStack (unsigned *top, void (*code) (void *), void *argument)
{
  top[-2] = (unsigned) code;
  top[-8] = (unsigned) argument;
  return top - 16;
}
int xTaskCreateRestricted (const struct task *task, void **handle)
{
  saved = pxPortInitialiseStack (task->stack + task->words, task->code, task->argument);
  return 1;
}
void vTaskStartScheduler (void) { __asm__ volatile ("svc 0" :: "r" (saved) : "memory"); }
EOF
cat > fw.c <<'EOF'
struct task { void (*code) (void *); const char *name; unsigned words; void *argument; unsigned priority, *stack; };
int xTaskCreateRestricted (const struct task *, void **);
void vTaskStartScheduler (void);
void guarded (void *argument) { volatile char block[1000]; for (;;) block[0] = 1; }
static unsigned stack[128];
static const struct task task = { guarded, "guarded", 128, 0, 1, stack };
void reset (void) { xTaskCreateRestricted (&task, 0); vTaskStartScheduler (); }
__attribute__((section (".vectors"), used)) void (*const vectors[16]) (void) = { (void *) 0x20010000, reset };
EOF
echo 'ENTRY (reset) SECTIONS { . = 0; .text : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } . = 0x20000000; .data : { *(.data*) *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -Os -nostdlib -T fw.ld fw.c kernel.c -o fw.elf
runs fw.elf guarded --models=freertos || fail "the restricted task is said never to run, and has no stack"
"$ALIASFI" stack -q --models=freertos fw.elf > stacks 2>&1 && fail "too low: a task of 1000 bytes passes on a stack of 512"
grep -q '^guarded (task)' stacks || fail "guarded is no task"
