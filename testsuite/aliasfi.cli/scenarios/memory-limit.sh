# --memory-limit bounds the whole run, also where 2,000 calls each reach 2,000 functions.
/usr/bin/python3 - > main.c <<'EOF'
print("extern void (*const table[])(void); volatile int next; int main(void) { table[next](); return 0; }")
for i in range(2000): print(f"void f{i}(void) {{ table[next](); }}")
print("void (*const table[])(void) = {", ",\n".join(f"f{i}" for i in range(2000)), "};")
EOF
gcc $EMBED main.c -o prog
megabytes=$(/usr/bin/python3 -c '
import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)' "$ALIASFI" stack --memory-limit 100 prog)
[ "$megabytes" -le 200 ] || fail "stack --memory-limit 100 took $megabytes MB"
