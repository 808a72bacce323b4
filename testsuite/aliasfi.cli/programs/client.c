#include <stdlib.h>
#include "registry.h"
int one = 1, two = 2, numbers[2], *current;
static int twice (int n) { return 2 * n; }
static int descend (int n) { return n ? descend (n - 1) : 0; }
static int order (const void *a, const void *b) { return *(const int *) a - *(const int *) b; }
int unused (int n) { return n; }

int main (void)
{
  int *p = &one;
  add (twice, p);
  p = &two;
  add (descend, p);
  current = &one;
  {
    int *p = numbers;
    qsort (p, 2, sizeof *p, order);
  }
  current = p;
  *current = 0;
  return run_all () != 2;
}
