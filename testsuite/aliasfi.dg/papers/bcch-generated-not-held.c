/* A callee hands back what it generates (PGen), not what holds at its exit:
   g -> a enters shared () from first () and must not come out in inner (). */
#include <aliasfi.h>
int a, b, calls, *g;

static void shared (void) { calls++; }

static void inner (void)
{
  shared ();
  __aliasfi_points_to (g);  // { dg-probe "andersen = {a, b}; bcch = {b}; ssa = {b}" }
}

static void first (void) { g = &a; shared (); }
static void second (void) { g = &b; inner (); }

int main (void)
{
  first ();
  second ();
}
