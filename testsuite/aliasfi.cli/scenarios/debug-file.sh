# A separate debug file has the units but no code or data: it is refused, or its answer is still sound.
cat > main.c <<'EOF'
extern void (*const table[])(void);
void handler(void) {}
int main(int argc, char **argv) { table[argc - 1](); return 0; }
EOF
echo 'void handler(void); void (*const table[])(void) = {handler};' > table.c
gcc -g -fPIE -c table.c
gcc $EMBED -g main.c table.o -o prog
runs prog handler || fail "setup: missed even in the program"
objcopy --only-keep-debug prog prog.debug
"$ALIASFI" callgraph -q prog.debug > /dev/null 2>&1 || exit 0
runs prog.debug handler || fail "missed: from the debug file, handler is said never to run"
