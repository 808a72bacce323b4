#!/bin/bash
# An array of typed functions is cast as a whole to one of generic callbacks, and is kept in a record.
cat > main.c <<'EOF'
struct door { int is_open; } door;
typedef int (*state)(void *);
static int hit(struct door *door) { return door->is_open; }
int (*const states[])(struct door *) = {hit, 0};
struct machine { const state *table; void *context; } initialised = {(const state *)states, &door};
__attribute__((noipa)) int fire(struct machine *machine, int i) { return machine->table[i](machine->context); }
int main(void) { return fire(&initialised, 0); }
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
