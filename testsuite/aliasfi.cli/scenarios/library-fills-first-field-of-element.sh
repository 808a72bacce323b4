#!/bin/bash
# A library is given the address of a private record's first field, in an array of such records.
cat > lib.c <<'EOF'
static void *kept;
void remember(void *value) { kept = value; }
void recall(void **to) { *to = kept; }
EOF
cat > main.c <<'EOF'
void remember(void *value); void recall(void **to);
static int hit(void) { return 0; }
struct job { int (*run)(void); } job = {hit};
struct entry { struct job *job; long uses; } table[3];
volatile int index_;
int main(void) {
  table[0].job = 0;
  remember(&job);
  recall((void **)&table[index_ + 1].job);
  return table[index_ + 1].job->run();
}
EOF
gcc -shared -fPIC lib.c -o libkeep.so
gcc $EMBED main.c -L. -lkeep -Wl,-rpath,"$PWD" -o prog
./prog || fail "setup: hit did not run"
calls prog main hit || fail "missed: main calls hit"
