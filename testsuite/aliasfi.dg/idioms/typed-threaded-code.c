/* Records in a byte buffer that each begin with a function, as in a script engine; and a checksum by words. */
#include <aliasfi.h>
#include <stdint.h>
#include <stdlib.h>
typedef void (*step) (void *);
typedef size_t (*measure) (void *);
struct instruction { step run; size_t length; };
struct cursor { unsigned char *next; } cursor;
static size_t length (void *at) { return ((struct instruction *) at)->length; }
static uint64_t checksum (const void *data) { return *(const uint64_t *) data; }

int main (void)
{
  cursor.next = malloc (sizeof (struct instruction));
  struct instruction *first = (struct instruction *) cursor.next;
  first->run = (step) (void *) length;
  first->length = 0;
  measure found = *(measure *) cursor.next;
  __aliasfi_points_to (found);  // { dg-probe "andersen+ = {length}" }
  double zero = 0;
  return found (cursor.next) + checksum (&zero);
}
