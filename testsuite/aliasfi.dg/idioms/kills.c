/* Assignments that look like kills and are not. */
#include <setjmp.h>
#include <stdlib.h>
#include <aliasfi.h>
int a, b, *slots[2], *global;
jmp_buf back;

static void array_element (int i, int j)
{
  slots[i] = &a;
  slots[j] = &b;
  __aliasfi_alias (slots[i], &a);  // { dg-probe "all = may" }
}

static void one_site_two_blocks (void)
{
  int **older = 0, **newer = 0;
  for (int i = 0; i < 2; i++)
    older = newer, newer = malloc (sizeof *newer);
  *older = &a;
  *newer = &b;
  __aliasfi_alias (*older, &a);  // { dg-probe "all = may" }
}

static void recursive (int **outer)
{
  int *local = &a;
  if (!outer)
    return recursive (&local);
  local = &b;
  __aliasfi_alias (*outer, &a);  // { dg-probe "all = may" }
}

static void jump (void) { global = &b; longjmp (back, 1); }
static void skipped_by_longjmp (void)
{
  global = &a;
  if (!setjmp (back))
    {
      jump ();
      global = &a;
    }
  __aliasfi_alias (global, &b);  // { dg-probe "all = may" }
}

int main (void)
{
  array_element (0, 1); one_site_two_blocks (); recursive (0); skipped_by_longjmp ();
}
