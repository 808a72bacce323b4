#!/bin/bash
# A record gets into an array of words and out again only by a copier that is called through a pointer.
cat > main.c <<'EOF'
#include <stdint.h>
#include <string.h>
static int hit(void) { return 0; }
struct job { char *name; int (*run)(void); } in, out;
struct mailbox { int kind; uintptr_t slots[3]; } first, second;
volatile size_t zero;
__attribute__((noipa)) static void put(void *to, void *from, size_t size) {
  for (size_t i = 0; i < size; i++) ((char *)to)[i] = ((char *)from)[i];
}
__attribute__((noipa)) static void get(void *to, void *from, size_t size) { memcpy(to, from, size); }
void (*putter)(void *, void *, size_t) = put, (*getter)(void *, void *, size_t) = get;
__attribute__((noipa)) void post(struct mailbox *to, struct mailbox *from) {
  for (int i = 0; i < 3; i++) to->slots[i] = from->slots[i];
}
__attribute__((noipa)) void arm(struct job *job) { job->run = hit; }
__attribute__((noipa)) int fire(struct job *job) { return job->run(); }
int main(void) {
  arm(&in);
  putter(first.slots, &in, sizeof in);
  post(&second, &first);
  getter(&out, second.slots, sizeof out + zero);
  return fire(&out);
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
