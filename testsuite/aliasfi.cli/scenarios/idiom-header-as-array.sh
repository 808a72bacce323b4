#!/bin/bash
# Two records share a header that one spells as an array, and the other as fields.
cat > main.c <<'EOF'
#include <stdlib.h>
struct view { int point[2]; int (*run)(void); };
struct shape { int x, y; int (*run)(void); long area; };
static int hit(void) { return 0; }
void *slot;
__attribute__((noipa)) int fire(void) { return ((struct view *)slot)->run(); }
int main(void) {
  struct shape *shape = calloc(1, sizeof *shape);
  shape->run = hit;
  slot = shape;
  return fire();
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
