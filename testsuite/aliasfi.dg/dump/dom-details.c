/* Figure 1's summary, and WeakFS at block B.
   { dg-options "-fplugin-arg-aliasfi-whole-program -fplugin-arg-aliasfi-solver=dom -fplugin-arg-aliasfi-dom-no-renaming -fplugin-arg-aliasfi-dump=details" } */
#include "../papers/dominators-figure1.c"

/*
{ dg-final { scan-dump {summary x -> \{a, b\}$} } }
{ dg-final { scan-dump {summary y -> \{a, b, c\}$} } }
{ dg-final { scan-dump {summary z -> \{b, c\}$} } }
{ dg-final { scan-dump {tag bb3 y -> \{a\}$} } }
{ dg-final { scan-dump {WeakFS bb3 x -> \{a\}$} } }
{ dg-final { scan-dump {WeakFS bb3 y -> \{a, b\}$} } }
{ dg-final { scan-dump-not {WeakFS bb3 z} } }
*/
