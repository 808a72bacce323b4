#!/bin/bash
# A record of one pointer is copied out of a buffer of words, which GCC turns into the move of one word.
cat > main.c <<'EOF'
#include <stdint.h>
#include <string.h>
static int hit(void) { return 0; }
struct job { int (*run)(void); };
struct mailbox { int kind; uint64_t slots[2]; } box;
__attribute__((noinline)) void copy(void *to, void *from, size_t size) { memcpy(to, from, size); }
int main(void) {
  struct job in = {hit}, out;
  copy(box.slots, &in, sizeof in);
  memcpy(&out, box.slots, sizeof out);
  return out.run();
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog main hit || fail "missed: main calls hit"
