#!/bin/bash
# A library that knows a private record by its offsets breaks the default's assumption. The option allows for it.
cat > lib.c <<'EOF'
void run_second_word(void *record) { ((void (**)(void))record)[1](); }
EOF
cat > main.c <<'EOF'
void run_second_word(void *record);
static int ran;
static void hit(void) { ran = 1; }
struct job { long tries; void (*run)(void); };
int main(void) { struct job job = {1, hit}; run_second_word(&job); return !ran; }
EOF
gcc -shared -fPIC lib.c -o libpeek.so
gcc $EMBED main.c -L. -lpeek -Wl,-rpath,"$PWD" -o prog
./prog || fail "setup: hit did not run"
idle prog hit || fail "coarse: the library follows a private field"
runs prog hit --open-records || fail "missed: the library calls hit"
