#!/bin/bash
# A record's bytes move through an array of words, element by element.
cat > main.c <<'EOF'
#include <stddef.h>
#include <stdint-gcc.h>
void *memcpy(void *, const void *, size_t), *calloc(size_t, size_t);
typedef int (*cb)(void);
static int hit(void) { return 0; }
volatile int zero;
__attribute__((noipa)) int fire(cb f) { return f(); }
struct work { cb run; };
struct task { int kind; uintptr_t slots[2]; };
int main(void) {
  struct task a = {0}, b = {0};
  struct work in = {hit}, out[3] = {0};
  size_t size = sizeof in + zero;
  for (char *to = (char *)a.slots, *from = (char *)&in; size--;) *to++ = *from++;
  { struct task *to = &b, *from = &a; for (size_t i = 0; i < 2; i++) to->slots[i] = from->slots[i]; }
  { void *to = &out[2], *from = b.slots; for (size_t i = 0; i < sizeof in; i++) ((unsigned char *)to)[i] = ((unsigned char *)from)[i]; }
  return fire(out[2].run);
}
EOF
gcc $EMBED -w -O2 -c main.c
exactly main.o fire hit || fail "missed: fire calls hit"
