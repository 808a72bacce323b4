/* The source of the samples here. Those of a released version are never made again. */
#include <stdlib.h>
#include <string.h>
struct device { int *owner; void (*run) (struct device *); char name[8]; };
int first, second, limit = 2;
static void start (struct device *d) { *d->owner = limit + 1; }
static void stop (struct device *d) { *d->owner = 0; }
static struct device table[] = { { &first, start, "a" }, { &second, stop, "b" } };
static void *grab (size_t size) { return malloc (size); }
static int order (const void *a, const void *b) { return strcmp (a, b); }

int main (void)
{
  static void *next[] = { &&again, &&done };
  int i = 0;
again:;
  struct device *copy = grab (sizeof *copy);
  memcpy (copy, &table[i], sizeof *copy);
  copy->run (copy);
  qsort (copy->name, 2, 4, order);
  goto *next[++i == limit];
done:
  return 0;
}
