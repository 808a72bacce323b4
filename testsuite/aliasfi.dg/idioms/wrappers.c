/* An allocation wrapper names the heap by its callers. */
#include <stdlib.h>
#include <aliasfi.h>
static void *(*allocate) (size_t) = malloc;

static void *xmalloc (size_t size)
{
  void *block = allocate (size);
  if (!block)
    abort ();
  return block;
}

static void *xmalloc_array (size_t count, size_t size) { return xmalloc (count * size); }

static void *cached (size_t size)
{
  static void *block;
  return block ? block : (block = malloc (size));
}

int main (void)
{
  __aliasfi_alias (xmalloc (8), xmalloc (8));                    // { dg-probe "andersen+ = no" }
  __aliasfi_alias (xmalloc_array (2, 8), xmalloc_array (2, 8));  // { dg-probe "andersen+ = no" }
  __aliasfi_alias (cached (8), cached (8));                      // { dg-probe "all = may" }
}
