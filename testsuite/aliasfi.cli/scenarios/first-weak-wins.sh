# Of two weak definitions the linker takes the first, which may have been built without the plugin.
echo 'int helper(void); __attribute__((weak)) int hook(void) { return helper(); }' > theirs.c
cat > main.c <<'EOF'
int helper(void) { return 42; }
__attribute__((weak)) int hook(void) { return 1; }
int main(void) { return hook() != 42; }
EOF
gcc -c theirs.c
gcc $EMBED theirs.o main.c -o prog
./prog || fail "setup: their hook did not run"
calls prog main helper || fail "missed: their hook calls helper"
gcc $EMBED -c main.c
gcc main.o theirs.o -o prog
"$ALIASFI" callgraph -q prog | finds 'main calls {hook}$' || fail "a later weak definition makes the call unknown"
