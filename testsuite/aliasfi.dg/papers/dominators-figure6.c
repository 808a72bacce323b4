/* Figure 6, the method's limit: killed on every path, but by no single dominator. */
#include <aliasfi.h>
int a, b, c, *x;

int main (int argc, char **argv)
{
  x = &a;
  if (argc > 1)
    x = &b;
  else
    x = &c;
  __aliasfi_points_to (x);  // { dg-probe "dom = {a, b, c}; ssa = {b, c}" }
}
