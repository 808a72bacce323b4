/* The call graph grows during the analysis: each edge found reveals the next. */
#include <aliasfi.h>
int a, b, *result;
void (*step) (void);
void (*last) (int *);

static void keep (int *p) { result = p; }
static void never (int *p) { result = &b; }
static void arm (void) { last = keep; }
void (*unused) (int *) = never;

int main (void)
{
  step = arm;
  step ();
  last (&a);
  __aliasfi_points_to (last);    // { dg-probe "all = {keep}" }
  __aliasfi_points_to (result);  // { dg-probe "all >= {a}; ssa = {a}" }
}
