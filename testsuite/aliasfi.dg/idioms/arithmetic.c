/* Pointers rebuilt by arithmetic. */
#include <stddef.h>
#include <stdint.h>
#include <aliasfi.h>
int a, b, c;
struct link { struct link *next; };
struct device { int *owner; struct link link; int *peer; };
struct device disk = { &a, { 0 }, &b };
char arena[256];

static void container_of (struct link *link)
{
  struct device *device = (struct device *) ((char *) link - offsetof (struct device, link));
  __aliasfi_alias (device->owner, &a);  // { dg-probe "all = may" }
  __aliasfi_alias (device->owner, &b);  // { dg-probe "andersen+ = no" }
}

static void tagged (void)
{
  uintptr_t word = (uintptr_t) &c | 1;
  __aliasfi_alias ((int *) (word & ~(uintptr_t) 1), &c);  // { dg-probe "all = may" }
  __aliasfi_alias ((int *) (word & ~(uintptr_t) 1), &a);  // { dg-probe "andersen+ = no" }
}

static void aligned (void)
{
  char *start = (char *) (((uintptr_t) arena + 63) / 64 * 64);
  __aliasfi_alias (start, arena + (start - arena));  // { dg-probe "all = may" }
}

static void walked (int steps)
{
  struct { int *x, *y, *z; } fields = { &a, &b, &c };
  char *cursor = (char *) &fields;
  while (steps--)
    cursor += sizeof (int *);
  __aliasfi_alias (*(int **) cursor, &c);  // { dg-probe "all = may" }
}

int main (void)
{
  container_of (&disk.link); tagged (); aligned (); walked (2);
}
