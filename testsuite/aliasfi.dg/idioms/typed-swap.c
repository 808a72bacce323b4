/* A swap that knows only addresses and a size moves pointers between two fields. */
#include <aliasfi.h>
#include <stdlib.h>
#include <string.h>
int a, b, c;
struct buffers { int *front, *back, *spare; };

int main (void)
{
  struct buffers *all = malloc (sizeof *all);
  all->front = &a, all->back = &b, all->spare = &c;
  void *left = &all->front, *right = &all->back;
  unsigned char kept[sizeof (int *)];
  memcpy (kept, left, sizeof kept);
  memcpy (left, right, sizeof kept);
  memcpy (right, kept, sizeof kept);
  __aliasfi_alias (all->front, &b);  // { dg-probe "all = may" }
  __aliasfi_alias (all->back, &a);   // { dg-probe "all = may" }
  __aliasfi_points_to (all->spare);  // { dg-probe "andersen+ = {c}" }
  return *all->front + *all->back;
}
