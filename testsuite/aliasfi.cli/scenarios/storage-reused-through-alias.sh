#!/bin/bash
# One function writes a block as another record, and its reader converts an older pointer again.
cat > main.c <<'EOF'
#include <stdlib.h>
#include <string.h>
struct request { char *text; long length, flags; };
struct reply { long id; int (*run)(void); };
static int hit(void) { return 0; }
void *current;
__attribute__((noipa)) void answer(void) {
  struct reply *reply = current;
  reply->run = hit;
}
__attribute__((noipa)) int fire(void) { return ((struct reply *)current)->run(); }
int main(void) {
  struct request *request = malloc(sizeof *request);
  request->text = "ping";
  current = request;
  answer();
  return fire();
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
