#!/bin/bash
# A pointer travels in half of a double. The optimiser takes it out with a BIT_FIELD_REF.
cat > main.c <<'EOF'
void *memcpy(void *, const void *, __SIZE_TYPE__);
typedef int (*action)(void);
static int hit(void) { return 0; }
__attribute__((noinline)) double box(action run) { double all = 0; memcpy(&all, &run, sizeof run); return all; }
__attribute__((noinline)) action unbox(double all) { action run; memcpy(&run, &all, sizeof run); return run; }
int main(void) { return unbox(box(hit))(); }
EOF
gcc $EMBED -m32 -O2 -c main.c
exactly main.o main hit || fail "missed: main calls hit"
