#!/bin/bash
# A local's field without a prototype is written by a unit whose type has one.
cat > main.c <<'EOF'
#ifdef SECOND
typedef int (*cb)(void);
void put(cb *slot, cb value) { cb old = 0; __atomic_compare_exchange_n(slot, &old, value, 0, 5, 5); }
cb take(cb *slot) { return __atomic_exchange_n(slot, 0, 5); }
#else
typedef int (*cb)();
void put(cb *, cb); cb take(cb *);
struct hook { struct { short low; int *high; } pair; cb run; float rest[3]; };
volatile int zero;
static int hit(void) { return 0; }
int fire(cb f) { return f(); }
void (*put_hook)(cb *, cb) = put; cb (*take_hook)(cb *) = take;
int main(void) { struct hook h[3] = {0}; h[zero + 1].run = 0; put_hook(&h[zero + 1].run, hit); return fire(take_hook(&h[zero + 1].run)); }
#endif
EOF
gcc $EMBED -w -O0 -c main.c
cp main.c second.c
gcc $EMBED -w -O0 -DSECOND -c second.c
exactly main.o fire hit second.o || fail "missed: fire calls hit"
