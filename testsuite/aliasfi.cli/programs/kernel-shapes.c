/* The outlines of three kernels, each with the habits that its built-in model is for. -DTHREADX, -DRIOT or
   -DZEPHYR chooses one. kernel-ports.S has their assembly. */
#define APART __attribute__ ((noipa))
#define USE(bytes) do { volatile char block[bytes]; block[0] = 1; } while (0)
typedef unsigned long word;
void switch_handler (void), _isr_wrapper (void);
volatile int count;

#ifdef THREADX
struct thread { void (*entry) (word); word input; void (*cleanup) (struct thread *); void (*timeout) (word); word waiter; };
struct thread *_tx_thread_current_ptr, *_tx_thread_execute_ptr, first;
void _tx_thread_stack_build (struct thread *, void (*) (void));
APART void cleanup (struct thread *thread) { USE (40); }
APART void _tx_thread_timeout (word input) { ((struct thread *) input)->cleanup ((struct thread *) input); }
APART void _tx_thread_shell_entry (void)
{
  volatile char name[24];
  struct thread *thread = _tx_thread_current_ptr;
  thread->entry (thread->input);
  thread->timeout (thread->waiter);
  name[0] = 1;
}
APART int _tx_thread_create (struct thread *thread, char *name, void (*entry) (word), word input, void *stack, word size)
{
  *thread = (struct thread) { entry, input, cleanup, _tx_thread_timeout, (word) thread };
  _tx_thread_stack_build (thread, _tx_thread_shell_entry);
  _tx_thread_execute_ptr = thread;
  return 0;
}
void worker (word input) { USE (200); }
void reset (void) { _tx_thread_create (&first, "first", worker, 0, 0, 512); for (;;); }
#endif

#ifdef RIOT
word *volatile sched_active_thread;
APART void sched_task_exit (void) { for (;;); }
APART char *thread_stack_init (void *(*run) (void *), void *given, char *stack, int size)
{
  word *top = (word *) (stack + size);
  top[-2] = (word) run, top[-3] = (word) sched_task_exit, top[-8] = (word) given;
  return (char *) (top - 16);
}
APART int thread_create (char *stack, int size, int priority, int flags, void *(*run) (void *), void *given)
{
  sched_active_thread = (word *) thread_stack_init (run, given, stack, size);
  return 1;
}
char stacks[3][1024];
APART int main (void) { USE (200); return 0; }
void *main_trampoline (void *unused) { main (); return 0; }
void *radio (void *unused) { USE (96); return 0; }
void *shrunk (void *unused) { return 0; }
APART void spawn (void *(*run) (void *), char *stack, int size) { thread_create (stack, size, 1, 0, run, 0); }
APART void spawn_less (void *(*run) (void *), char *stack, int size) { thread_create (stack, size - 64, 1, 0, run, 0); }
void reset (void)
{
  spawn (main_trampoline, stacks[0], 1024), spawn (radio, stacks[1], 400), spawn_less (shrunk, stacks[2], 600);
  for (;;);
}
#endif

#ifdef ZEPHYR
typedef void entry_t (void *, void *, void *);
struct device { void (*callback) (void); };
APART void received (void) { USE (120); }
struct device uart = { received };
APART void uart_isr (const void *device) { ((const struct device *) device)->callback (); }
APART void late_isr (const void *unused) { USE (16); }
APART void z_irq_spurious (const void *unused) { USE (64); }
struct { const void *argument; void (*handler) (const void *); } _sw_isr_table[] = {
  { 0, z_irq_spurious }, { &uart, uart_isr }, { 0, z_irq_spurious } };
#ifdef WRAPPER_IN_C
void _isr_wrapper (void) { _sw_isr_table[count].handler (_sw_isr_table[count].argument); count = 0; }
#endif
APART void z_isr_install (int irq, void (*handler) (const void *), const void *argument) { _sw_isr_table[irq].handler = handler; }
APART void z_thread_entry (entry_t *entry, void *a, void *b, void *c) { entry (a, b, c); for (;;); }
APART void arch_new_thread (void *thread, word *stack, entry_t *entry) { stack[0] = (word) entry, stack[6] = (word) z_thread_entry; }
APART char *z_setup_new_thread (void *thread, void *stack, int size, entry_t *entry, void *a, void *b, void *c)
{
  arch_new_thread (thread, stack, entry);
  return stack;
}
static inline void k_thread_create (void *stack, int size, entry_t *entry) { z_setup_new_thread (0, stack, size, entry, 0, 0, 0); }
word stack[128];
#ifdef SWITCHES
/* Only the port's assembly makes the next thread the current one. */
struct thread { void (*aborted) (void); };
APART void on_abort (void) { USE (8); }
struct thread dummy, next = { on_abort };
struct { struct thread *current, *cache; } _kernel = { &dummy, &next };
APART void abort_current (void) { _kernel.current->aborted (); }
#endif
void worker (void *a, void *b, void *c) { USE (200); }
void listed (void *a, void *b, void *c) { USE (80); }
struct static_thread { entry_t *entry; int size; };
__attribute__ ((section (".threads"), used)) static const struct static_thread data = { listed, 256 };
extern const struct static_thread threads_start[], threads_end[];
void reset (void)
{
  k_thread_create (stack, 512, worker);
  for (const struct static_thread *each = threads_start; each < threads_end; each++)
    z_setup_new_thread (0, stack, each->size, each->entry, 0, 0, 0);
#ifdef SWITCHES
  abort_current ();
#endif
#ifdef DYNAMIC
  z_isr_install (count, late_isr, 0);
#endif
  for (;;);
}
#define DEVICES [16] = _isr_wrapper, _isr_wrapper, _isr_wrapper
#else
#define DEVICES [14] = switch_handler
#endif

__attribute__ ((section (".vectors"), used)) void (*const vectors[]) (void) = { (void *) 0x20010000, reset, DEVICES };
