#include <stdlib.h>
#include "registry.h"
static struct entry *entries;
static int count (int n) { return n; }

void add (int (*run) (int), int *data)
{
  struct entry *entry = malloc (sizeof *entry);
  *entry = (struct entry) { entries, run, data };
  entries = entry;
}

int run_all (void)
{
  int total = count (0);
  for (struct entry *entry = entries; entry; entry = entry->next)
    total += entry->run (*entry->data);
  return total;
}
