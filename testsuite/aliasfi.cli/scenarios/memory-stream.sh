# A stream in memory writes the program's variables when it is flushed, long after it was opened.
cat > main.c <<'EOF'
#include <stdio.h>
static char *text;
static size_t size;
int main(void) {
  FILE *stream = open_memstream(&text, &size);
  text = NULL;
  fputs("x", stream);
  fclose(stream);
  return *text != 'x';
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: the text did not come back"
"$ALIASFI" points-to prog main.c:9 text | finds '{heap@main.c:5}' || fail "missed: fclose writes text"
