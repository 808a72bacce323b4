# snprintf writes the target of a %n conversion, also where the format numbers its arguments.
cat > main.c <<'EOF'
#include <stdio.h>
static int width;
int main(void) {
  char text[8];
  snprintf(text, sizeof text, "%1$s%2$n", "four", &width);
  return width != 4;
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: snprintf did not write width"
"$ALIASFI" writers --format=json prog width > answer.json
python3 -c 'import json, sys; a = json.load(open("answer.json"))
sys.exit(not (a["external"] or any(":5:" in x["loc"] for x in a["accesses"])))' ||
  fail "missed: the %n of snprintf at main.c:5 writes width"
"$ALIASFI" writers prog width | finds '^main.c:5:.*snprintf' || fail "the writer is not named"
