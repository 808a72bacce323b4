/* Label variables, and the edges of a computed goto that remain.
   { dg-options "-fplugin-arg-aliasfi-whole-program -fplugin-arg-aliasfi-solver=weihl -fplugin-arg-aliasfi-report=values" } */
#include "../papers/weihl-label-variables.c"

/*
{ dg-final { scan-dump {value  spare    -> \{&&three\}} } }
{ dg-final { scan-dump {goto   next     -> \{&&one, &&two\}  2 of 3 edges remain} } }
*/
