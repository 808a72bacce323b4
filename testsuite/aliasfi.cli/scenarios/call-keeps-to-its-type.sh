#!/bin/bash
# Functions of two types pass through one `void *`. Only the one with the call's type is its target, unless a unit
# turns C's rules on types off.
cat > main.c <<'EOF'
static int count(void) { return 0; }
static int compare(int a, int b) { return a - b; }
void *slot;
int (*counter)(void) = count;
int (*order)(int, int) = compare;
struct job { int (*run)(int, int); };
__attribute__((noipa)) int fire(struct job *job) { return job->run(1, 1); }
__attribute__((noipa)) void move(void **to, void **from) { *to = *from; }
int main(int argc, char **argv) {
  struct job job = {order};
  slot = argc > 9 ? (void *)counter : (void *)order;
  if (argc > 8) move((void **)&job, &slot);
  return fire(&job);
}
EOF
gcc $EMBED main.c -o prog
exactly prog fire compare || fail "fire has a target of another type"
exactly prog fire "compare count" --memory=bytes || fail "memory=bytes trusts a type"
gcc $EMBED -fno-strict-aliasing main.c -o loose
exactly loose fire "compare count" || fail "a type is trusted under -fno-strict-aliasing"
