/* Pointers that pass through the C library, builtins and asm. */
#include <stdlib.h>
#include <string.h>
#include <aliasfi.h>
int a, b, c, *shared;
char text[] = "12 apples", other[] = "pears";

int main (void)
{
  char *end;
  strtol (text, &end, 10);
  __aliasfi_alias (end, text + 2);                  // { dg-probe "all = may" }
  __aliasfi_alias (strchr (text, 'a'), text + 3);   // { dg-probe "all = may" }
  __aliasfi_alias (strchr (text, 'a'), other);      // { dg-probe "andersen+ = no" }
  strtok (text, " ");
  __aliasfi_alias (strtok (0, " "), text + 3);      // { dg-probe "all = may" }
  __aliasfi_alias (strdup (other), other);          // { dg-probe "andersen+ = no" }

  __atomic_store_n (&shared, &a, __ATOMIC_SEQ_CST);
  int *old = __atomic_exchange_n (&shared, &b, __ATOMIC_SEQ_CST);
  __aliasfi_alias (old, &a);     // { dg-probe "all = may" }
  __aliasfi_alias (shared, &b);  // { dg-probe "all = may" }

  int *hidden;
  __asm__ ("" : "=r" (hidden) : "0" (&c));
  __aliasfi_alias (hidden, &c);  // { dg-probe "all = may" }
}
