/* A probe is answered where its macro is used. It needs no declaration, and makes nothing escape.
   { dg-options "-w -std=gnu11 -Wno-error=implicit-function-declaration" } */
#define SHOW(p) __aliasfi_points_to (p)
static int a;
int *unknown (void);

int use (void)
{
  SHOW (&a);                                // { dg-probe "all = {a}" }
  return __aliasfi_alias (unknown (), &a);  // { dg-probe "all = no" }
}
