/* Input, arguments and numbers that share memory with a callback do not make it unknown. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <aliasfi.h>
struct stream { void (*finish) (void); const char *name; unsigned magic; int used; char data[]; };
static void finish (void) {}

int main (int argc, char **argv)
{
  struct stream *stream = calloc (1, sizeof *stream + 256);
  stream->finish = finish;
  stream->name = argv[0];
  stream->magic = 0xC0A80100;
  FILE *file = fopen (stream->name, "rb");
  char *cursor = (char *) stream + sizeof *stream * argc;
  stream->used = fread (cursor, 1, 64, file);
  fwrite (cursor, 1, 0, stdout);
  printf ("%d %u\n", stream->used, stream->magic);
  __aliasfi_points_to (stream->finish);  // { dg-probe "andersen+ = {finish}" }
  __aliasfi_alias (stream->name, stream);  // { dg-probe "andersen+ = no" }
}
