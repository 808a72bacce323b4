/* What real C programs do with types. Each of these must be found in the default memory model. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <aliasfi.h>
int a, b, c, d, e, f, g, h;
struct header { int kind; int *owner; };
struct table { int kind; int *owner; int *rows; };
struct derived { struct header base; int *extra; };

static void shared_prefix (void)
{
  struct table table = { 1, &a, 0 };
  __aliasfi_alias (((struct header *) &table)->owner, &a);  // { dg-probe "all = may" }
}

static void first_member (void *untyped) { ((struct header *) untyped)->owner = &b; }
static void fill (void **slot) { *slot = &c; }
static void set (int **slot) { *slot = &d; }

static void swap (char *left, char *right, size_t size)
{
  for (char kept; size--; *left++ = *right, *right++ = kept)
    kept = *left;
}

static void copy_words (void *to, const void *from, size_t size)
{
  typedef unsigned long __attribute__ ((may_alias)) word;
  for (size_t i = 0; i < size / sizeof (word); i++)
    ((word *) to)[i] = ((const word *) from)[i];
}

int main (void)
{
  shared_prefix ();
  struct derived *derived = malloc (sizeof *derived);
  first_member (derived);
  __aliasfi_alias (derived->base.owner, &b);  // { dg-probe "all = may" }
  fill ((void **) &derived->extra);
  __aliasfi_alias (derived->extra, &c);  // { dg-probe "all = may" }
  set (&derived->base.owner);
  __aliasfi_alias (derived->base.owner, &d);  // { dg-probe "all = may" }

  struct header pair[2] = { { 0, 0 } }, other = { 0, &e };
  swap ((char *) pair, (char *) &other, sizeof other);
  __aliasfi_alias (pair[0].owner, &e);  // { dg-probe "all = may" }

  struct table from = { 0, &f, 0 }, to;
  copy_words (&to, &from, sizeof to);
  __aliasfi_alias (to.owner, &f);  // { dg-probe "all = may" }
  struct header prefix;
  memcpy (&prefix, &from, sizeof prefix);
  __aliasfi_alias (prefix.owner, &f);  // { dg-probe "all = may" }

  int ends[2], *sent = &g, *received = 0;
  if (pipe (ends) || write (ends[1], &sent, sizeof sent) < 0 || read (ends[0], &received, sizeof received) < 0)
    return 1;
  __aliasfi_alias (received, &g);  // { dg-probe "all = may" }

  char text[32];
  void *parsed;
  snprintf (text, sizeof text, "%p", (void *) &h);
  sscanf (text, "%p", &parsed);
  __aliasfi_alias (parsed, &h);  // { dg-probe "all = may" }
}
