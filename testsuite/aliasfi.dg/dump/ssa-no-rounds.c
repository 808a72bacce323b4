/* With no round, ssa gives its base's answer.
   { dg-options "-fplugin-arg-aliasfi-whole-program -fplugin-arg-aliasfi-ssa-rounds=0" } */
#include "../papers/hasti-figure2.c"

/*
{ dg-final { scan-dump {probe  a        -> \{w, x, y, z\}} } }
*/
