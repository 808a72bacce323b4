#!/bin/bash
# A record gets into an array of words and out again only by a copier that is called through a pointer.
cat > main.c <<'EOF'
#include <stdint.h>
#include <string.h>
static int hit(void) { return 0; }
struct job { char *name; int (*run)(void); } in = {"", hit}, out;
struct mailbox { int kind; uintptr_t slots[3]; } first, second;
static void move(void *to, void *from, size_t size) { memcpy(to, from, size); }
static void forward(void *to, void *from, size_t size) { move(to, from, size); }
void (*copier)(void *, void *, size_t) = forward;
__attribute__((noipa)) void post(struct mailbox *to, struct mailbox *from) {
  for (int i = 0; i < 3; i++) to->slots[i] = from->slots[i];
}
__attribute__((noipa)) int fire(struct job *job) { return job->run(); }
int main(void) {
  copier(first.slots, &in, sizeof in);
  post(&second, &first);
  copier(&out, second.slots, sizeof out);
  return fire(&out);
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
