/* Label variables: GCC gives the jump an edge to every label whose address is taken. */
#include <aliasfi.h>
void *next, *spare;

int main (int argc, char **argv)
{
  spare = &&three;
  next = argc > 1 ? &&one : &&two;
  __aliasfi_points_to (next);  // { dg-probe "all = {&&one, &&two}" }
  goto *next;
one:
  return 1;
two:
  return 0;
three:
  return 3;
}
