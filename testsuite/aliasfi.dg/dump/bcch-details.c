/* The five sets and the kills of figure 7.
   { dg-options "-fplugin-arg-aliasfi-whole-program -fplugin-arg-aliasfi-solver=bcch -fplugin-arg-aliasfi-dump=details" } */
#include "../papers/bcch-figure7.c"

/*
{ dg-final { scan-dump {Entry x -> \{a1, y, z\}\n  IGen x -> \{y, z\}\n  CSGen x -> \{b1\}\n  Holds x -> \{a1, b1, y, z\}\n  PGen x -> \{y, z\}} } }
{ dg-final { scan-dump {ForwardKill .*:15:3 x\n  BackwardKill .*:15:3 x} } }
*/
