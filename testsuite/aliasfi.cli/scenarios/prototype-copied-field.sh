#!/bin/bash
# A copy fills a variable's field, which has a prototype only in the unit that defines the variable.
cat > main.c <<'EOF'
#ifdef SECOND
struct b { long x, y; int (*run)(void); } to;
#else
void *memcpy(void *, const void *, unsigned long);
struct a { int id; int (*run)(); } from;
extern struct b { long x, y; int (*run)(); } to;
static int hit(void) { return 0; }
volatile int zero;
int fire(void) { return to.run(); }
int main(void) { from.run = hit; memcpy((char *)&to + 16 + zero, (char *)&from + 8 + zero, 8 + zero); return fire(); }
#endif
EOF
gcc $EMBED -w -O0 -c main.c
cp main.c second.c
gcc $EMBED -w -O0 -DSECOND -c second.c
exactly main.o fire hit second.o || fail "missed: fire calls hit"
