/* A timer and a file take turns in one buffer. */
struct timer { long due; void (*expire) (void); };
struct file { const char *name; void (*close) (void); };

static void ring (void) {}
static void flush (void) {}
static void *buffer;

static void fire (struct timer *timer) { timer->expire (); }
static void finish (struct file *file) { file->close (); }

int main (void)
{
  buffer = __builtin_malloc (64);
  for (int turn = 0; turn < 2; turn++)
    {
      *(struct timer *) buffer = (struct timer) { 5, ring };
      fire (buffer);
      *(struct file *) buffer = (struct file) { "log", flush };
      finish (buffer);
    }
}
