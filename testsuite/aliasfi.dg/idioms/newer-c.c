/* What GCC 13 to 16 add to C and to GIMPLE. An older GCC gets the same answers from older spellings.
   { dg-options "-std=gnu2x " } */
#include <aliasfi.h>
#include <stdarg.h>
#include <stdlib.h>

#if __has_attribute(musttail)
#define TAIL __attribute__ ((musttail))
#else
#define TAIL
#endif
#if __has_attribute(counted_by)
#define COUNTED __attribute__ ((counted_by (count)))
#else
#define COUNTED
#endif

static int a, b, c, d;
struct list { int count; int *items[] COUNTED; };

static int *same (int *p) { return p; }
static int *(*next) (int *) = same;
static int *forward (int *p) { TAIL return next (p); }

#if __GNUC__ >= 13
static int *first (...) { va_list all; va_start (all); int *p = va_arg (all, int *); va_end (all); return p; }
#else
static int *first (int *p) { return p; }
#endif

int main (int argc, char **argv)
{
  __aliasfi_points_to (forward (&a));  // { dg-probe "andersen+ = {a}" }
  __aliasfi_points_to (first (&b));    // { dg-probe "andersen+ = {b}" }
  struct list *list = malloc (sizeof *list + sizeof (int *));
  list->count = 1;
  list->items[0] = &c;
  __aliasfi_points_to (list->items[argc - 1]);  // { dg-probe "andersen+ = {c}" }
#ifdef __BITINT_MAXWIDTH__
  volatile unsigned _BitInt (200) wide = (unsigned long) &d;
#else
  volatile unsigned long wide = (unsigned long) &d;
#endif
  __aliasfi_points_to ((int *) (unsigned long) wide);  // { dg-probe "all >= {d}" }
  return 0;
}
