/* The SSA iteration's fixed point is not always the flow-sensitive answer. The store would kill a -> c if
   p had one target, and p has two only because a -> c is not killed. */
#include <aliasfi.h>
void *a, *c;

int main (int argc, char **argv)
{
  void **p = &a;
  a = &c;
  do
    {
      *p = &a;
      p = a;
    }
  while (--argc);
  __aliasfi_points_to (p);  // { dg-probe "ssa = {a, c}; dense = {a}" }
}
