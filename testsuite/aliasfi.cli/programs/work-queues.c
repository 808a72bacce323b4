/* Two work queues in the shape of Zephyr's, with one function for both threads. -D adds ways to use them. */
#define APART __attribute__ ((noipa))
#define USE(bytes) do { volatile char block[bytes]; block[0] = 1; } while (0)
struct work { struct work *next; void (*handler) (struct work *); struct queue *queue; };
struct queue { struct work *first; };
volatile int count;

APART char *z_setup_new_thread (void *thread, void *stack, int size, void (*entry) (void *, void *, void *), void *a, void *b, void *c)
{
  return stack;
}
static void work_queue_main (void *given, void *b, void *c)
{
  for (struct queue *queue = given;;)
    for (struct work *work = queue->first; work; work = work->next)
      work->handler (work);
}
APART void k_work_queue_start (struct queue *queue, void *stack, int size)
{
  z_setup_new_thread (0, stack, size, work_queue_main, queue, 0, 0);
}
APART void k_work_init (struct work *work, void (*handler) (struct work *)) { work->handler = handler; }
struct queue quick, slow, *volatile last_queue;
struct work *volatile last_item;
/* All items and all queues meet in these two variables, as they do in a kernel's lists. */
APART void k_work_submit_to_queue (struct queue *queue, struct work *work)
{
  last_queue = queue, last_item = work;
  last_item->next = last_queue->first, last_queue->first = last_item;
}
APART void k_work_schedule_for_queue (struct queue *queue, struct work *work) { k_work_submit_to_queue (queue, work); }

APART void small (struct work *work) { USE (96); }
APART void large (struct work *work) { USE (800); }
APART void hidden (struct work *work) { USE (400); }
struct work first = { .handler = small }, second, third;
char stacks[2][1024];

void reset (void)
{
  k_work_queue_start (&quick, stacks[0], 256);
  k_work_queue_start (&slow, stacks[1], 1024);
  k_work_init (&second, large);
  k_work_submit_to_queue (&quick, &first);
  k_work_schedule_for_queue (&slow, &second);
#ifdef EITHER
  k_work_submit_to_queue (count ? &quick : &slow, &second);
#endif
#ifdef OWN_ITEM
  k_work_init (&third, hidden);
  quick.first = &third;
#endif
#ifdef PASSED_ON
  void (*volatile handler) (struct work *) = large;
  k_work_init (&third, handler);
  k_work_submit_to_queue (&quick, &third);
#endif
  for (;;);
}
__attribute__ ((section (".vectors"), used)) void (*const vectors[16]) (void) = { (void *) 0x20010000, reset };
