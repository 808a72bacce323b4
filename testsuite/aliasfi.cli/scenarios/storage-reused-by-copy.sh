#!/bin/bash
# A reply is copied over the block of its request.
cat > main.c <<'EOF'
#include <stdlib.h>
#include <string.h>
struct request { char *text; long length, flags; };
struct reply { long id; int (*run)(void); };
static int hit(void) { return 0; }
void *current;
__attribute__((noipa)) void answer(void *block, const void *reply, size_t size) {
  current = memcpy(block, reply, size);
}
__attribute__((noipa)) int fire(void) { return ((struct reply *)current)->run(); }
int main(void) {
  struct request *request = malloc(sizeof *request);
  request->text = "ping";
  answer(request, &(struct reply){1, hit}, sizeof(struct reply));
  return fire();
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
