/* Burke, Carini, Choi and Hind, figure 1. */
#include <aliasfi.h>
int r, s, t, *p, *q;

int main (int argc, char **argv)
{
  p = &r;
  if (argc > 1)
    q = p;
  else
    q = &s;
  __aliasfi_points_to (q);  // { dg-probe "andersen = {r, s, t}; bcch = {r, s, t}; ssa = {r, s}" }
  q = &t;
  __aliasfi_points_to (q);  // { dg-probe "andersen = {r, s, t}; bcch = {r, s, t}; ssa = {t}" }
  __aliasfi_points_to (p);  // { dg-probe "all = {r}" }
}
