/* Wrappers with a header, an initialiser or a block to resize, and a pool, which is no wrapper. */
#include <aliasfi.h>
#include <stdlib.h>
#include <string.h>
int a, b, c;
struct node { struct node *next; int *value; };
static struct node *spare;

static void *with_header (size_t size)
{
  size_t *header = malloc (size + 16);
  *header = size;
  return header + 2;
}

static void clear (struct node *node) { memset (node, 0, sizeof *node); }
static void *resize (void *block, size_t size) { return realloc (block, size); }
static void *(*resizer) (void *, size_t) = resize;
static void *grow (void *block, size_t count) { void *more = resize (block, count * 8); return more; }

static struct node *make (int *value)
{
  struct node *node = with_header (sizeof *node);
  clear (node);
  node->value = value;
  return node;
}

static struct node *from_pool (void)
{
  struct node *node = spare;
  if (!node)
    return calloc (1, sizeof *node);
  spare = node->next;
  return node;
}

int main (void)
{
  struct node *one = make (&a);
  struct node *two = make (&a);
  two->value = &b;
  __aliasfi_points_to (one);         // { dg-probe "andersen+ = {heap@allocators.c:40}" }
  __aliasfi_points_to (one->value);  // { dg-probe "andersen+ = {a}" }
  __aliasfi_points_to (one->next);   // { dg-probe "andersen+ = {}" }

  int **left = grow (0, 1), **right = grow (0, 1);
  *left = &a;
  *right = &b;
  left = grow (left, 100);
  right = resizer (right, 800);
  __aliasfi_points_to (*left);   // { dg-probe "andersen+ = {a}" }
  __aliasfi_points_to (*right);  // { dg-probe "andersen+ = {b}" }

  struct node *used = from_pool ();
  used->value = &c;
  spare = used;
  struct node *reused = from_pool ();
  __aliasfi_alias (used, reused);       // { dg-probe "all = may" }
  __aliasfi_alias (reused->value, &c);  // { dg-probe "all = may" }
  return *one->value + **left + **right + *reused->value;
}
