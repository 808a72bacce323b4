#!/bin/bash
# A function that is called through a pointer resizes a block for a larger record.
cat > main.c <<'EOF'
#include <stdlib.h>
struct small { int *count; void *owner; };
struct large { char *name; long size; void *first, *last; };
static struct large *grow(void *block) { return realloc(block, sizeof(struct large)); }
struct large *(*hook)(void *) = grow;
int main(void) {
  struct small *small = malloc(sizeof *small);
  small->owner = small;
  struct large *large = hook(small);
  large->name = "x";
  return large->name[0] != 'x';
}
EOF
gcc ${EMBED/%embed/trace} main.c "$RUNTIME" -o prog
./prog || fail "setup: the program failed"
"$ALIASFI" verify -q prog aliasfi.trace > verdict || fail "missed: $(head -1 verdict)"
