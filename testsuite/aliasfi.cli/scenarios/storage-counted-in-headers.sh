#!/bin/bash
# A block is counted in headers, and a private record lies behind the first one.
cat > main.c <<'EOF'
#include <stdlib.h>
struct header { struct header *next; void *private; };
struct job { long runs, limit; int (*run)(void); };
static int hit(void) { return 0; }
__attribute__((noipa)) struct header *make(size_t size) {
  struct header *header = calloc(2 + size / sizeof *header, sizeof *header);
  header->private = &header[1];
  return header;
}
__attribute__((noipa)) void arm(struct header *header) {
  struct job *job = header->private;
  job->runs++;
  job->run = hit;
}
__attribute__((noipa)) int fire(struct header *header) { return ((struct job *)header->private)->run(); }
int main(void) {
  struct header *header = make(sizeof(struct job));
  arm(header);
  return fire(header);
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
