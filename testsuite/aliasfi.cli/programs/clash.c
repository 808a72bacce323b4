/* Breaks the typed model's assumptions: a pointer is written as two computed halves. */
#include <stdint.h>
#include <stdlib.h>
int target;

int main (void)
{
  void *block = malloc (sizeof (int *));
  uint32_t *halves = block;
  for (int i = 0; i < 2; i++)
    halves[i] = (uintptr_t) &target >> 32 * i;
  int **whole = block;
  return **whole;
}
