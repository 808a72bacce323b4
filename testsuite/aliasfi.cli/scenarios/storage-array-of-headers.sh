#!/bin/bash
# A static heap is an array of the allocator's headers, each of which has a link.
cat > main.c <<'EOF'
#include <stddef.h>
union cell { union cell *next; long double alignment; };
static union cell heap[32];
static size_t top;
struct job { long runs, limit; int (*run)(void); };
static int hit(void) { return 0; }
__attribute__((noipa)) void *take(size_t size) {
  union cell *cell = &heap[top];
  top += 2 + size / sizeof *cell;
  cell->next = &heap[top];
  return cell + 1;
}
__attribute__((noipa)) int fire(struct job *job) { return job->run(); }
int main(void) {
  struct job *job = take(sizeof *job);
  job->run = hit;
  return fire(job);
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
