#!/bin/bash
# A pointer that may lead to a stream's facet is read through. The facet holds unknown code only in a program
# that calls one of its functions in the library.
cat > main.cc <<'EOF'
#include <sstream>
struct Stream : std::ostringstream {
  const void *facet() { return _M_ctype; }
  char upper(char c) { return _M_ctype->toupper(c); }
};
static int hit() { return 0; }
int (*hook)() = hit;
const void *slots[2];
extern "C" __attribute__((noipa)) int fire(const void *slot) { return (*(int (*const *)())slot)(); }
int main(int argc, char **) {
  Stream stream;
  slots[argc - 1] = &hook;
  slots[argc] = stream.facet();
#ifdef CALLS
  stream.upper('a');
#endif
  return fire(slots[argc - 1]);
}
EOF
g++ $EMBED -O2 main.cc -o prog
./prog || fail "setup: hit did not run"
exactly prog fire _ZL3hitv || fail "coarse: the facet makes the call unknown"
g++ $EMBED -O2 -DCALLS main.cc -o calling
"$ALIASFI" callgraph -q calling | finds 'toupper.* calls {external}' || fail "the facet's own function is lost"
