/* No main: unknown code calls in, and sees whatever is public or handed out. */
#include <aliasfi.h>
int public_variable;
static int private_variable, handed_out;
void keep (int *);
int *give (void);

void entry (int *p, int *q)
{
  keep (&handed_out);
  __aliasfi_alias (p, q);                        // { dg-probe "all = may" }
  __aliasfi_alias (p, &public_variable);         // { dg-probe "all = may" }
  __aliasfi_alias (give (), &handed_out);        // { dg-probe "all = may" }
  __aliasfi_alias (give (), &private_variable);  // { dg-probe "all = no" }
}
