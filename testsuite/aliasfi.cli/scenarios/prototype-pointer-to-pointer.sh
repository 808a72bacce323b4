#!/bin/bash
# A union holds a pointer to a function pointer, which has a prototype in only one of the units.
cat > main.c <<'EOF'
static int hit(void) { return 0; }
int (*slot)(void) = hit;
int fire(void);
void fill(void *cookie) { *(int (***)(void))cookie = &slot; }
void (*hook)(void *) = fill;
int main(void) { return fire(); }
EOF
cat > old.c <<'EOF'
struct holder { union { long number; int (**own)(); } value; char kind; };
extern void (*hook)(void *);
int fire(void) { struct holder local = {0}; hook(&local.value); return (*local.value.own)(); }
EOF
gcc -std=gnu11 $EMBED main.c old.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire "fill hit" || fail "missed: fire calls hit"
