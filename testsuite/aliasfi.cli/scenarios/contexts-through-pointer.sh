#!/bin/bash
# A container's setter in a table of operations keeps its callers apart.
cat > main.c <<'EOF'
static int first(void) { return 0; }
static int second(void) { return 1; }
struct job { int (*run)(void); } one = {first}, two = {second};
struct cell { void *item; } a, b;
static void set(struct cell *cell, void *item) { cell->item = item; }
struct operations { void (*set)(struct cell *, void *); } table = {set};
int fire(void) { return ((struct job *)a.item)->run(); }
int main(void) { table.set(&a, &one); table.set(&b, &two); return fire(); }
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: first did not run"
exactly prog fire first || fail "coarse: fire calls more than first"
exactly prog fire "first second" --no-contexts || fail "setup: the callers are apart without contexts too"
