#!/bin/bash
# A function is called through a pointer of another type. Each `fire_` function has one way to convert it.
cat > other.c <<'EOF'
int declared_otherwise(void) { return 0; }
EOF
cat > main.c <<'EOF'
#include <string.h>
#define APART __attribute__((noipa))
int declared_otherwise(long, long, long, long, long);
int (*declared)(long, long, long, long, long) = declared_otherwise;
APART int fire_declared(void) { return declared(1, 2, 3, 4, 5); }

static int cast(char a) { return a - 1; }
void *untyped = (void *)cast;
APART int fire_cast(void) { return ((int (*)(char, char))untyped)(1, 2); }

static int in_union(short a) { return a - 1; }
union { struct { int (*run)(short); } written; struct { int (*run)(short, short); } read; } both;
APART int fire_in_union(void) { return both.read.run(1, 2); }

static int in_record(int a) { return a - 1; }
struct narrow { long id; int (*run)(int); } record = {0, in_record};
struct wide { long id; int (*run)(int, int); };
APART int fire_in_record(struct narrow *given) { return ((struct wide *)given)->run(1, 2); }

static int copied(float a) { return a - 1; }
int (*source)(float) = copied, (*target)(float, float);
APART int fire_copied(void) { memcpy(&target, &source, sizeof target); return target(1, 2); }

int main(void) {
  both.written.run = in_union;
  return fire_declared() + fire_cast() + fire_in_union() + fire_in_record(&record) + fire_copied();
}
EOF
gcc $EMBED -w main.c other.c -o prog
./prog || fail "setup: the functions did not run"
exactly prog fire_declared declared_otherwise || fail "missed: the function that another unit declares otherwise"
for way in cast in_union in_record copied; do
  exactly prog fire_$way $way || fail "missed: fire_$way calls $way"
done
