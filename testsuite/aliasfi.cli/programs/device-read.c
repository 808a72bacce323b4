/* A number read from a device register and queued beside a function pointer does not make its call external. */
struct event { void (*handle) (unsigned); unsigned value; };
static char queue[sizeof (struct event)];
volatile unsigned last;
static void on_byte (unsigned value) { last = value; }
static void copy (char *to, const char *from, unsigned size) { while (size--) *to++ = *from++; }
void post (void)
{
  struct event event = { on_byte, *(volatile unsigned *) 0x40004000 };
  copy (queue, (char *) &event, sizeof event);
}
void dispatch (void)
{
  struct event event;
  copy ((char *) &event, queue, sizeof event);
  event.handle (event.value);
}
void reset (void) { post (); dispatch (); }
