/* Pointers that travel inside copied memory. */
#include <stdlib.h>
#include <string.h>
#include <aliasfi.h>
int a, b, c, d, e;
struct pair { int *first, *second; };
struct named { char name[16]; int *value; };

static void through_pointer (void)
{
  struct pair from = { &a, &b }, *view = &from, to;
  to = *view;
  __aliasfi_alias (to.second, &b);  // { dg-probe "all = may" }
  __aliasfi_alias (to.first, &b);   // { dg-probe "andersen+ = no" }
}

static void untyped_heap (void)
{
  struct pair from = { &c, &d };
  void *block = malloc (sizeof from);
  memcpy (block, &from, sizeof from);
  block = realloc (block, 4096);
  __aliasfi_alias (((struct pair *) block)->second, &d);  // { dg-probe "all = may" }
  __aliasfi_alias (((struct pair *) block)->first, &d);   // { dg-probe "andersen+ = no" }
}

static void bounded_copy (void)
{
  struct pair from = { &a, &b };
  struct named to = { "", &e };
  memcpy (to.name, &from, sizeof to.name);
  __aliasfi_alias (to.value, &e);  // { dg-probe "all = may" }
  __aliasfi_alias (to.value, &b);  // { dg-probe "andersen+ = no" }
}

static void byte_by_byte (void)
{
  int *from = &c, *to = 0;
  for (size_t i = 0; i < sizeof from; i++)
    ((char *) &to)[i] = ((char *) &from)[i];
  __aliasfi_alias (to, &c);  // { dg-probe "all = may" }
}

static void punned (void)
{
  union { int *pointer; unsigned long bits; } in = { &d }, out;
  out.bits = in.bits;
  __aliasfi_alias (out.pointer, &d);  // { dg-probe "all = may" }
}

int main (void)
{
  through_pointer (); untyped_heap (); bounded_copy (); byte_by_byte (); punned ();
}
