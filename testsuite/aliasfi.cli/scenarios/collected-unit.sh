# A unit that --gc-sections removed whole is not reported as "not built with the plugin".
echo 'int tree_insert (int *p) { return *p; }' > tree.c
cat > fw.c <<'EOF'
int tree_insert (int *);
int unused (int *p) { return tree_insert (p) + 1; }
void reset (void) { for (;;); }
EOF
arm-none-eabi-gcc $ARM_EMBED -mcpu=cortex-m3 -mthumb -O2 -ffunction-sections -Wl,--gc-sections -nostdlib -e reset fw.c tree.c -o fw.elf
"$ALIASFI" stack fw.elf > out 2>&1
! grep -q 'not built with the plugin.*tree_insert' out || fail "$(grep tree_insert out)"
