#!/bin/bash
# An array of four characters holds a record of that size, in a variable and in a heap block. It holds no larger one.
cat > main.c <<'EOF'
#include <stdlib.h>
struct pair { short low, high; };
struct wide { int low, high; };
struct holder { void (*run)(void); _Alignas(4) char bytes[4]; } fixed;
struct wide other;
void *slots[3];
int main(int argc, char **argv) {
  struct holder *block = malloc(sizeof *block);
  slots[argc % 3] = fixed.bytes, slots[(argc + 1) % 3] = block->bytes, slots[(argc + 2) % 3] = &other;
  for (int i = 1; i < 3; i++) {
    struct pair *pair = slots[i];
    pair->high = 1;
  }
  struct wide *wide = slots[argc - 1];
  return wide->high;
}
EOF
gcc $EMBED main.c -o prog
"$ALIASFI" dump -q prog > dump
grep 'pair->high' dump | grep 'fixed.bytes' | finds 'heap@main.c:8' || fail "missed: $(grep 'pair->high' dump)"
grep -qF 'wide->high -> {other.high}' dump || fail "coarse: $(grep 'wide->high' dump)"
