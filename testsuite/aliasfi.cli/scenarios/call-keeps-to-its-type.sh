#!/bin/bash
# Functions of two types share one array of `void *`. Only the one with the call's type is its target, unless a unit
# turns C's rules on types off, or the program converts a pointer to that type.
cat > main.c <<'EOF'
static int count(void) { return 0; }
static int compare(int a, int b) { return a - b; }
void *boxes[2];
int (*counter)(void) = count;
int (*order)(int, int) = compare;
struct job { int (*run)(int, int); } job;
void *volatile place = &job;
__attribute__((noipa)) int fire(struct job *job) { return job->run(1, 1); }
__attribute__((noipa)) void move(void **to, void **from) { *to = *from; }
int main(int argc, char **argv) {
  boxes[argc % 2] = (void *)order;
  boxes[(argc + 1) % 2] = (void *)counter;
#ifdef CONVERTS
  move((void **)&job, &boxes[argc % 2]);
#else
  move(place, &boxes[argc % 2]);
#endif
  return fire(&job);
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: compare did not run"
exactly prog fire compare || fail "fire has a target of another type"
exactly prog fire "compare count" --memory=bytes || fail "memory=bytes trusts a type"
gcc $EMBED -fno-strict-aliasing main.c -o loose
exactly loose fire "compare count" || fail "a type is trusted under -fno-strict-aliasing"
gcc $EMBED -DCONVERTS main.c -o converting
exactly converting fire "compare count" || fail "a store through void ** is no conversion"
