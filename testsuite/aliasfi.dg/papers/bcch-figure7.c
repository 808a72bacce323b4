/* Burke, Carini, Choi and Hind, figure 7: ForwardKill and BackwardKill. */
#include <aliasfi.h>
int a1, b1, y, z, *x;

static void p (void)
{
  /* ForwardKill keeps a1 out. */
  __aliasfi_points_to (x);  // { dg-probe "andersen = {a1, b1, y, z}; bcch = {b1, y, z}; ssa = {y}" }
  x = &b1;
}

static void r (void)
{
  x = &y;
  p ();
  x = &z;
}

int main (void)
{
  x = &a1;
  r ();
  /* BackwardKill keeps b1 out. */
  __aliasfi_points_to (x);  // { dg-probe "andersen = {a1, b1, y, z}; bcch = {a1, y, z}; ssa = {z}" }
}
