# A model file takes a static function under the name that `stack` prints, so that a claim can be about one of two.
for unit in a b; do
  cat > $unit.c <<EOF
extern volatile int count;
static __attribute__((noinline)) void put (int n) { if (n) put (n - 1); count++; }
void from_$unit (void) { put (count); }
EOF
done
echo 'volatile int count; void from_a (void), from_b (void); void reset (void) { for (;;) from_a (), from_b (); }' > fw.c
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -Os -nostdlib -e reset fw.c a.c b.c -o fw.elf
printf 'aliasfi-models 2\na.c:put: recursion(2)\n' > fw.models
"$ALIASFI" stack -q --models fw.models --root from_a --limit from_a=200 fw.elf > out 2>&1 || fail "$(tail -1 out | cut -c1-80)"
"$ALIASFI" stack -q --models fw.models --root from_b fw.elf > out; grep -q unbounded out || fail "the claim about a.c:put bounds b.c:put"
