/* Pointers that spend some time as numbers, text or vectors. */
#include <aliasfi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int a, b, c, d, e, f, g, h, never;
typedef uintptr_t two __attribute__ ((vector_size (2 * sizeof (void *))));
struct { uint64_t tag : 3, address : 61; } bits;
struct device { char name[16]; int *value; };

int main (int argc, char **argv)
{
  uintptr_t link = (uintptr_t) &a ^ (uintptr_t) &b;
  int *other = (int *) (link ^ (uintptr_t) &a);
  __aliasfi_alias (other, &b);      // { dg-probe "all = may" }
  __aliasfi_alias (other, &never);  // { dg-probe "all = no" }

  bits.address = (uintptr_t) &c;
  uint64_t boxed = bits.address;
  int *unboxed = (int *) (uintptr_t) boxed;
  __aliasfi_alias (unboxed, &c);  // { dg-probe "all = may" }

  two lanes = { 0, (uintptr_t) &d };
  lanes += 4;
  int *lane = (int *) (lanes[1] - 4);
  __aliasfi_alias (lane, &d);  // { dg-probe "all = may" }

  char text[32], again[32];
  int *scanned, *parsed, *piped;
  snprintf (text, sizeof text, "%p", (void *) &e);
  sscanf (strcpy (again, text), "%p", &scanned);
  parsed = (int *) strtoul (strdup (text), 0, 16);
  __aliasfi_alias (scanned, &e);  // { dg-probe "all = may" }
  __aliasfi_alias (parsed, &e);   // { dg-probe "all = may" }

  int ends[2], *sent = &f;
  if (pipe (ends) || write (ends[1], &sent, sizeof sent) < 0 || read (ends[0], &piped, sizeof piped) < 0)
    return 2;
  __aliasfi_alias (piped, &f);  // { dg-probe "all = may" }

  /* A name in a struct is no way in or out for the pointer beside it. */
  struct device device = { "", &g };
  strncpy (device.name, argv[0], 8);
  printf ("%s\n", device.name);
  __aliasfi_points_to (device.value);  // { dg-probe "andersen+ = {g}" }

  int row[4], *moved = row;
  long distance = (char *) &row[3] - (char *) row;
  moved = (int *) ((char *) moved + distance);
  __aliasfi_alias (moved, &row[3]);  // { dg-probe "all = may" }
  return *other + *unboxed + *lane + *scanned + *parsed + *piped + (*moved = 0);
}
