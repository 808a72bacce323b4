/* Without its kills, bcch is andersen.
   { dg-options "-fplugin-arg-aliasfi-whole-program -fplugin-arg-aliasfi-solver=bcch -fplugin-arg-aliasfi-bcch-no-kills" } */
#include "../papers/bcch-figure7.c"

/*
{ dg-final { scan-dump {:8:3  probe  x        -> \{a1, b1, y, z\}} } }
*/
