#!/bin/bash
# A field lies where the elements of the storage have only padding.
cat > main.c <<'EOF'
#include <stddef.h>
static int hit(void) { return 0; }
struct job { long id; int (*run)(void); };
struct worker { const char *name; void *data; max_align_t room[2]; } worker;
__attribute__((noipa)) void fill(struct job *job) { job->run = hit; }
__attribute__((noipa)) int fire(struct job *job) { return job->run(); }
int main(void) {
  worker.data = worker.room;
  fill(worker.data);
  return fire(worker.data);
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
