/* Fields, copies and arguments, with no library and no assumption about the size of a pointer. */
#include <aliasfi.h>
#include <stdarg.h>
int a, b, c;
struct pair { int *first, *second; } pairs[3] = { { &a, &b }, { &a, &b } };
struct __attribute__ ((packed)) odd { char tag; int *value; int *other; } packed = { 1, &a, &c };
static struct pair swapped (struct pair in) { return (struct pair) { in.second, in.first }; }

static int *last (int count, ...)
{
  va_list list;
  va_start (list, count);
  int *found = va_arg (list, int *);
  va_end (list);
  return found;
}

int main (int argc, char **argv)
{
  struct pair copy, *cursor = pairs;
  __builtin_memcpy (&copy, &pairs[argc], sizeof copy);
  __aliasfi_points_to (copy.second);           // { dg-probe "andersen+ = {b}" }
  __aliasfi_points_to (swapped (copy).first);  // { dg-probe "andersen+ = {b}" }
  __aliasfi_points_to (&pairs[argc].second);   // { dg-probe "andersen+ = {pairs\[\].second}" }
  __aliasfi_points_to (&copy.first);           // { dg-probe "andersen+ = {copy.first}" }
  __aliasfi_points_to (&copy);                 // { dg-probe "andersen+ = {copy}" }
  while (cursor[1].first)
    cursor++;
  __aliasfi_points_to (cursor->first);         // { dg-probe "andersen+ = {a}" }
  __aliasfi_points_to (packed.other);          // { dg-probe "andersen+ = {c}" }
  __aliasfi_points_to (last (1, &c));          // { dg-probe "andersen+ = {c}" }
  __aliasfi_points_to ((void *) 0x40001000);   // { dg-probe "andersen+ = {outside@device}" }
}
