#!/bin/bash
# A free list hands a used block out through a parameter, and its first use is out of sight.
cat > main.c <<'EOF'
#include <stdlib.h>
#include <string.h>
struct request { char *text; long length, flags; };
struct reply { long id; int (*run)(void); };
static int hit(void) { return 0; }
void *spare[4];
int spares;
struct reply *current;
__attribute__((noipa)) void put(void *block) { spare[spares++] = block; }
__attribute__((noipa)) void get(void **block) { *block = spare[--spares]; }
__attribute__((noipa)) void answer(void) { current->run = hit; }
__attribute__((noipa)) int fire(void) { return current->run(); }
int main(void) {
  struct request *request = malloc(sizeof *request);
  request->text = "ping";
  put(request);
  void *block;
  get(&block);
  current = block;
  answer();
  return fire();
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
