#!/bin/bash
# A function has one type where it is defined, and another in the unit that takes its address. No cast shows that.
cat > main.c <<'EOF'
int show_times(int, char **);
static int echo(int argc, char **argv) { return 0; }
static int count(int argc, void *argv) { return 0; }
int (*commands[])(int, char **) = {echo, show_times, (int (*)(int, char **))count};
int main(int argc, char **argv) { return commands[argc](argc, argv); }
EOF
echo 'int show_times(void) { return 0; }' > times.c
gcc $EMBED main.c times.c -o prog
exactly prog main "echo show_times count" || fail "setup: the default lacks a target"
exactly prog main "echo show_times" --strict-types || fail "--strict-types must drop only the function that is cast"
