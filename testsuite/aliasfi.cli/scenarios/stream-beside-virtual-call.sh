#!/bin/bash
# A pointer that may lead to a stream's facet or table is used as an object of the program's. No such object lies there.
cat > main.cc <<'EOF'
#include <sstream>
struct Shape { virtual int area() { return 0; } } shape;
void *slots[3];
__attribute__((noipa)) int fire(void *object) { return static_cast<Shape *>(object)->area(); }
int main(int argc, char **) {
  std::ostringstream text;
  text << argc;
  slots[0] = &shape;
  slots[argc] = text.tie();
  slots[argc + 1] = *reinterpret_cast<void **>(&text);
  return fire(slots[argc - 1]);
}
EOF
g++ $EMBED -O2 main.cc -o prog
./prog || fail "setup: area did not run"
exactly prog _Z4firePv _ZN5Shape4areaEv || fail "the virtual call is not exactly Shape::area"
