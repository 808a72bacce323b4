#!/bin/bash
# A variable is read through its header, and its field has no prototype in the unit that defines it.
cat > main.c <<'EOF'
#ifdef SECOND
struct object { long tag; int (*run)(); int rest[1]; } object;
#else
extern struct object { long tag; int (*run)(void); int rest[1]; } object;
struct header { long kind; int (*first)(void); };
void *slot;
static int hit(void) { return 0; }
int fire(void) { return ((struct header *)slot)->first(); }
int main(void) { object.run = hit; slot = &object; return fire(); }
#endif
EOF
gcc $EMBED -w -O0 -c main.c
cp main.c second.c
gcc $EMBED -w -O0 -DSECOND -c second.c
exactly main.o fire hit second.o || fail "missed: fire calls hit"
