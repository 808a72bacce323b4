/* Side effects, alias classes and constants.
   { dg-options "-fplugin-arg-aliasfi-report=modref,classes,constants" } */
#include <string.h>
int a, b, n, limit = 4, changed, *p = &a, *q = &a, *r = &b, out;
char from[8], to[8];
static void set (int *target) { int local[1] = { limit }; *target = local[0]; }

int main (int argc, char **argv)
{
  set (r);
  memcpy (to, from, argc);
  n = 1;
  if (argc > 1)
    out = n + 1;
  n = 2;
  if (argc > 2)
    changed = 3;
  else
    changed = 3;
  *p = n * limit;
  return changed + *q + b + out;
}

/* { dg-final { scan-dump {:6:13  mod    set      -> \{b\}$} } }
   { dg-final { scan-dump {:10:3  ref    set\(\)    -> \{limit\}$} } }
   { dg-final { scan-dump {mod    memcpy\(\) -> \{to\[\]\}$} } }
   { dg-final { scan-dump {^class  \{\*p, \*q, a\} -> \{a\}$} } }
   { dg-final { scan-dump {:20:\d+  const  limit    = 4 by andersen, dom, ssa$} } }
   { dg-final { scan-dump {:14:\d+  const  n        = 1 by dom, ssa$} } }
   { dg-final { scan-dump {const  changed  = 3 by ssa$} } }
   { dg-final { scan-dump {const  \*q       = 8 by ssa$} } }
   { dg-final { scan-dump {const  b        = 4 by ssa$} } }
   { dg-final { scan-dump-not {const  out} } } */
