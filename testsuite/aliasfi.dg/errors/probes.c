/* A probe with the wrong number of arguments. { dg-options "-std=gnu17" } */
void __aliasfi_alias ();
int a;

void wrong (void)
{
  __aliasfi_alias (&a);  /* { dg-error "'__aliasfi_alias' takes two pointers" } */
}
