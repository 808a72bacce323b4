/* Weihl keeps one name for all storage reachable through a pointer, at any depth. */
#include <aliasfi.h>
int a, b, *p, *q, **pp;

int main (void)
{
  p = &a;
  q = &b;
  pp = &p;
  __aliasfi_points_to (pp);  // { dg-probe "weihl = {a, p}; andersen+ = {p}" }
  __aliasfi_points_to (q);   // { dg-probe "all = {b}" }
  __aliasfi_alias (p, q);    // { dg-probe "all = no" }
}
