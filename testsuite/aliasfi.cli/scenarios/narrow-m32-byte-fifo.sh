#!/bin/bash
# A FIFO whose slots hold one byte in a field carries a pointer.
cat > main.c <<'EOF'
#include <stddef.h>
#include <stdint-gcc.h>
void *memcpy(void *, const void *, size_t), *calloc(size_t, size_t);
typedef int (*cb)(void);
static int hit(void) { return 0; }
volatile int zero;
__attribute__((noipa)) int fire(cb f) { return f(); }
struct { unsigned head, tail; struct { unsigned char byte, full; } at[4096]; } fifo;
void put(unsigned char byte) { fifo.at[fifo.head++ % 4096].byte = byte; }
unsigned char get(void) { return fifo.at[fifo.tail++ % 4096].byte; }
int main(void) {
  cb in = hit, out;
  for (size_t i = 0; i < sizeof in; i++) put(((unsigned char *)&in)[i]);
  for (size_t i = 0; i < sizeof in; i++) ((unsigned char *)&out)[i] = get();
  return fire(out);
}
EOF
gcc $EMBED -w -O0 -m32 -c main.c
exactly main.o fire hit || fail "missed: fire calls hit"
