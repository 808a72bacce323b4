#!/bin/bash
# A queue of bytes masks each byte, as getc does.
cat > main.c <<'EOF'
struct job { int id; int (*run)(void); };
static int hit(void) { return 0; }
char queue[64];
int head, tail;
__attribute__((noipa)) void put(int byte) { queue[tail++] = byte & 0xff; }
__attribute__((noipa)) int get(void) { return head < tail ? queue[head++] & 0xff : -1; }
__attribute__((noipa)) int fire(void) {
  struct job job;
  char *to = (char *)&job;
  for (int byte; (byte = get()) >= 0;) *to++ = byte;
  return job.run();
}
int main(void) {
  struct job job = {1, hit};
  for (unsigned i = 0; i < sizeof job; i++) put(((char *)&job)[i]);
  return fire();
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
