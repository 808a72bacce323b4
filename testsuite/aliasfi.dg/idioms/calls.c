/* Ways into a function other than a plain call. */
#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <aliasfi.h>
int a, b, c, d, e, numbers[2] = { 2, 1 }, *early, *late;

static void from_varargs (int *p) { __aliasfi_alias (p, &a); }  // { dg-probe "all = may" }
static void forward (va_list list) { va_arg (list, void (*) (int *)) (&a); }
static void variadic (int count, ...)
{
  va_list list, copy;
  va_start (list, count);
  va_copy (copy, list);
  forward (copy);
  va_end (copy);
  va_end (list);
}

static int compare (const void *left, const void *right)
{
  __aliasfi_alias (left, numbers);  // { dg-probe "all = may" }
  __aliasfi_alias (left, &a);       // { dg-probe "andersen+ = no" }
  return *(const int *) left - *(const int *) right;
}

static void *worker (void *argument)
{
  __aliasfi_alias (argument, &b);  // { dg-probe "all = may" }
  late = &e;
  return &c;
}

void real_name (int *p) { __aliasfi_alias (p, &d); }  // { dg-probe "all = may" }
void other_name (int *) __attribute__ ((alias ("real_name")));
struct entry { const char *name; void (*run) (int *); };

__attribute__ ((constructor)) static void before_main (void) { early = &d; }

int main (void)
{
  variadic (1, from_varargs);
  qsort (numbers, 2, sizeof *numbers, compare);

  pthread_t thread;
  void *result;
  late = &a;
  pthread_create (&thread, 0, worker, &b);
  pthread_join (thread, &result);
  __aliasfi_alias (result, &c);  // { dg-probe "all = may" }
  __aliasfi_alias (late, &e);    // { dg-probe "all = may" }

  struct entry table[] = { { "none", 0 }, { "other", other_name } };
  table[1].run (early);
}
