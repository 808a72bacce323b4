#!/bin/bash
# A pointer's bytes move through a member array of one double.
cat > main.c <<'EOF'
#include <stddef.h>
#include <stdint-gcc.h>
void *memcpy(void *, const void *, size_t), *calloc(size_t, size_t);
typedef int (*cb)(void);
static int hit(void) { return 0; }
volatile int zero;
__attribute__((noipa)) int fire(cb f) { return f(); }
struct pieces { uint32_t kind; double part[1]; };
int main(void) {
  struct pieces *a = calloc(1, sizeof *a), b = {0};
  cb in = hit, out[3] = {0};
  memcpy(a->part, &in, sizeof in);
  { struct pieces *to = &b, *from = a; for (size_t i = 0; i < 1; i++) to->part[i] = from->part[i]; }
  memcpy(&out[0], b.part, sizeof in);
  return fire(out[0]);
}
EOF
gcc $EMBED -w -O2 -c main.c
exactly main.o fire hit || fail "missed: fire calls hit"
