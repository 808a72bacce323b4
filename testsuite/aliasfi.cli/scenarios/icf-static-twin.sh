# gold's --icf=safe folds two static functions and keeps one symbol; the calls of both still count.
for pair in one:small:1 two:big:2; do
  IFS=: read -r caller target step <<< "$pair"
  cat > $caller.c <<EOF
extern volatile int count;
void $target (void);
static void (*volatile hook) (void) = $target;
static __attribute__((noipa)) void apply (void (*f) (void)) { f (); count++; }
void $caller (void) { apply (hook); count += $step; }
EOF
done
cat > main.c <<'EOF'
volatile int count;
void one (void), two (void);
void big (void) { volatile char block[3000]; block[0] = 1; }
void small (void) { count++; }
int main (void) { one (); two (); return 0; }
EOF
gcc $EMBED -O2 -ffunction-sections -fuse-ld=gold -Wl,--icf=safe main.c one.c two.c -o prog
"$ALIASFI" stack -q --limit two=1000 prog > stacks 2>&1 && fail "too low: $(grep '^two' stacks), but it reaches a frame of 3000"
grep -q '^two' stacks || fail "setup: $(tail -1 stacks)"
