# Up to FreeRTOS 10.3, a notification's value is the second argument, and xTaskNotifyWait is a function.
cat > kernel.c <<'EOF'
static volatile unsigned value;
int xTaskGenericNotify (void *task, unsigned sent, int action, unsigned *before) { value = sent; return 1; }
int xTaskNotifyWait (unsigned on_entry, unsigned on_exit, unsigned *got, unsigned ticks) { *got = value; return 1; }
EOF
cat > fw.c <<'EOF'
int xTaskGenericNotify (void *, unsigned, int, unsigned *), xTaskNotifyWait (unsigned, unsigned, unsigned *, unsigned);
void save (void) { volatile char block[1000]; block[0] = 1; }
struct job { void (*run) (void); } job = { save };
void worker (void) { unsigned got; xTaskNotifyWait (0, 0, &got, 10); ((struct job *) got)->run (); }
void reset (void) { xTaskGenericNotify (0, (unsigned) &job, 3, 0); worker (); }
__attribute__((section (".vectors"), used)) void (*const vectors[16]) (void) = { (void *) 0x20010000, reset };
EOF
echo 'ENTRY (reset) SECTIONS { . = 0; .text : { KEEP (*(.vectors)) *(.text*) *(.rodata*) } . = 0x20000000; .data : { *(.data*) *(.bss*) } }' > fw.ld
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -Os -nostdlib -T fw.ld fw.c kernel.c -o fw.elf
calls fw.elf worker save || fail "setup: missed even without the models"
calls fw.elf worker save --models=freertos || fail "missed: the job that a notification carries to worker"
