#!/bin/bash
# On a 32-bit target a queue returns a pointer's bytes one by one, each in an int, as getc does.
cat > main.c <<'EOF'
static int hit(void) { return 0; }
struct job { int (*run)(void); } in = {hit}, out;
static struct { unsigned char at[64]; unsigned head, tail; } queue;
void put(unsigned char byte) { queue.at[queue.head++ % 64] = byte; }
int get(void) { return queue.at[queue.tail++ % 64]; }
int main(void) {
  for (unsigned i = 0; i < sizeof in; i++) put(((unsigned char *)&in)[i]);
  for (unsigned i = 0; i < sizeof in; i++) ((unsigned char *)&out)[i] = get();
  return out.run();
}
EOF
gcc $EMBED -m32 -c main.c
exactly main.o main hit || fail "missed: main calls hit"
