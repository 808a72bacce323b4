/* Hasti and Horwitz, figure 2: the flow-insensitive and flow-sensitive tables. */
#include <aliasfi.h>
int w, x, y, z, *a, *b, *c, *d, **p;

int main (int argc, char **argv)
{
  a = &w;
  p = &a;
  a = &x;
  c = *p;
  if (argc > 1)
    *p = &y;
  p = &b;
  d = a;
  *p = &z;
  __aliasfi_points_to (p);  // { dg-probe "andersen = {a, b}; ssa = {b}" }
  __aliasfi_points_to (a);  // { dg-probe "andersen = {w, x, y, z}; ssa = {x, y}" }
  __aliasfi_points_to (b);  // { dg-probe "andersen = {y, z}; ssa = {z}" }
  __aliasfi_points_to (c);  // { dg-probe "andersen = {w, x, y, z}; ssa = {x}" }
  __aliasfi_points_to (d);  // { dg-probe "andersen = {w, x, y, z}; ssa = {x, y}" }
}
