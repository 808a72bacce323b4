/* Section 2.1: a later round drops a call edge, and with it the callee's effects. */
#include <aliasfi.h>
int a, b, *g;
void (*handler) (void);

static void set_a (void) { g = &a; }
static void set_b (void) { g = &b; }

int main (void)
{
  handler = set_a;
  handler = set_b;
  __aliasfi_points_to (handler);  // { dg-probe "andersen = {set_a, set_b}; ssa = {set_b}" }
  handler ();
  __aliasfi_points_to (g);        // { dg-probe "andersen = {a, b}; ssa = {b}" }
}
