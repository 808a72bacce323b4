# What --gc-sections removed is no root and no target. A function that was inlined still runs.
cat > main.c <<'EOF'
int count;
static void dropped(void) { count++; }
__attribute__((used)) static void marked(void) { count += 2; }
__attribute__((used, section(".data.unused"))) static void (*entry)(void) = dropped;
void inlined(void) { count += 3; }
int main(void) { inlined(); return 0; }
EOF
gcc $EMBED -O2 -ffunction-sections -Wl,--gc-sections main.c -o prog
! nm prog | finds -w -e dropped -e marked -e inlined || fail "setup: the functions are still there"
idle prog dropped || fail "a function in a removed table is said to run"
idle prog marked || fail "a removed function is said to run"
idle prog dropped --open || fail "with --open, a removed function is said to run"
runs prog inlined || fail "missed: main calls inlined"
gcc $EMBED -O2 main.c -o prog
runs prog dropped && runs prog marked || fail "missed: without --gc-sections they are roots"
