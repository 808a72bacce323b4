/* A small event loop: handlers are registered in a heap list and called through a struct of operations. */
#include <stdio.h>
#include <stdlib.h>

struct sink { void (*put) (struct sink *, const char *); int lines; };
struct listener { struct listener *next; void (*notify) (void *, int); void *context; };

static void to_console (struct sink *sink, const char *text) { sink->lines++; puts (text); }
static void to_nowhere (struct sink *sink, const char *text) { (void) sink, (void) text; }
static struct sink console = { to_console, 0 }, silent = { to_nowhere, 0 };
static struct sink *log_sink = &silent;
static struct listener *on_key, *on_tick;

static void *checked_malloc (size_t size)
{
  void *block = malloc (size);
  if (!block)
    abort ();
  return block;
}

static void echo_key (void *context, int key)
{
  struct sink *sink = context;
  sink->put (sink, key == 'q' ? "bye" : "key");
}

static void count_tick (void *context, int elapsed) { *(int *) context += elapsed; }

int main (void)
{
  int uptime = 0;
  log_sink = &console;

  on_key = checked_malloc (sizeof *on_key);
  *on_key = (struct listener) { 0, echo_key, log_sink };
  on_tick = checked_malloc (sizeof *on_tick);
  *on_tick = (struct listener) { 0, count_tick, &uptime };

  for (struct listener *each = on_tick; each; each = each->next)
    each->notify (each->context, 10);
  for (struct listener *each = on_key; each; each = each->next)
    each->notify (each->context, 'q');
  return uptime != 10;
}
