/* GNU C: nested functions, cleanups, label differences, ifuncs, weak symbols, casts and OpenMP.
   { dg-options "-fopenmp -Wl,-z,execstack" } */
#include <aliasfi.h>
int a, b, c, d, e, *seen;
static void apply (void (*action) (int *)) { action (&b); }
static void release (int **held) { __aliasfi_points_to (*held); }  // { dg-probe "andersen+ = {c}" }
static int *chosen (void) { return &d; }
static int *(*choose (void)) (void) { return chosen; }
int *dispatched (void) __attribute__ ((ifunc ("choose")));
extern void absent (int *) __attribute__ ((weak));
static int fewer (int *p) { __aliasfi_alias (p, &e); return 0; }  // { dg-probe "all = may" }
static double floating (double x, int *p, int *q) { __aliasfi_alias (p, &e); return x; }  // { dg-probe "andersen+ = no" }
static void *untyped[] = { fewer, floating };

int main (int argc, char **argv)
{
  int *captured = &a;
  void nested (int *p) { captured = p; }
  apply (nested);
  __aliasfi_alias (captured, &b);  // { dg-probe "all = may" }
  {
    int *held __attribute__ ((cleanup (release))) = &c;
  }
  __aliasfi_points_to (dispatched ());  // { dg-probe "andersen+ = {d}" }
  if (absent)
    absent (0);
  ((void (*) (void *, long)) untyped[argc - 1]) (&e, 0);

  int *shared = 0;
#pragma omp parallel num_threads(2) shared(shared)
#pragma omp single
#pragma omp task shared(shared) firstprivate(captured)
  shared = captured;
  __aliasfi_alias (shared, &b);  // { dg-probe "all = may" }

  static const int distances[] = { &&first - &&first, &&second - &&first };
  void *target = &&first + distances[argc];
  __aliasfi_points_to (target);  // { dg-probe "all >= {&&second}" }
  goto *target;
first:
  return 2;
second:
  return *shared;
}
