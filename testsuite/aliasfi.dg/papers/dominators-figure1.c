/* The all-node dominator paper, figures 1 and 8: x -> c and z -> a are pruned.
   The tests of argc only keep GCC from merging the blocks B, D, E and C, F. */
#include <aliasfi.h>
int a, b, c, ticks, *x, *y, *z;

int main (int argc, char **argv)
{
  x = &a; y = &b;              /* A */
  if (argc > 1)
    {
      y = x;                   /* B */
      if (argc > 2) ticks++;
      y = &c;                  /* D */
      if (argc > 3) ticks++;
      z = y;                   /* E */
      __aliasfi_points_to (z);  // { dg-probe "andersen = {a, b, c}; dom <= {b, c}; all >= {c}; ssa = {c}" }
      y = &b;
    }
  z = y; x = y;                /* C */
  if (argc > 4) ticks++;
  __aliasfi_points_to (x);  // { dg-probe "andersen = {a, b, c}; dom <= {a, b}; all >= {b}; ssa = {b}" }
  __aliasfi_points_to (z);  // { dg-probe "andersen = {a, b, c}; dom <= {b, c}; all >= {b}; ssa = {b}" }
}
