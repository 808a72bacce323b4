#!/bin/bash
# A pointer from a shared slot is written first, so its block may be in its second life. A block of one small
# record has no room for that.
cat > main.c <<'EOF'
#include <stdlib.h>
struct small { char *name; };
struct twin { long a, b, c, d; };
struct large { int flags; long counts[3]; };
void *slots[3];
int main(int argc, char **argv) {
  struct small *small = malloc(sizeof *small);
  struct twin *twin = malloc(sizeof *twin);
  struct large *large = malloc(sizeof *large);
  slots[argc % 3] = small, slots[(argc + 1) % 3] = twin, slots[(argc + 2) % 3] = large;
  struct large *found = slots[argc - 1];
  found->flags = 1;
  return 0;
}
EOF
gcc $EMBED main.c -o prog
"$ALIASFI" dump -q prog | grep 'found->flags' > line
grep -qF '{heap@main.c:8, heap@main.c:9}' line || fail "wrong blocks: $(cat line)"
