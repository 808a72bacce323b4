#!/bin/bash
# An event table holds a pointer to a member function that its initialiser casts twice.
cat > main.cc <<'EOF'
struct Event { int kind; };
struct Click : Event { int x; };
struct Window { int id; };
struct Button : Window { int hit(Click &); };
int Button::hit(Click &) { return 0; }
using Handler = int (Window::*)(Event &);
struct Entry { int kind; Handler handler; };
Entry table[] = {{1, reinterpret_cast<Handler>(static_cast<int (Window::*)(Click &)>(&Button::hit))}};
extern "C" __attribute__((noipa)) int fire(Window *window, Entry *entry, Event &event) {
  return (window->*entry->handler)(event);
}
int main() {
  Button button;
  Click click;
  return fire(&button, table, click);
}
EOF
g++ $EMBED main.cc -o prog
./prog || fail "setup: hit did not run"
calls prog fire _ZN6Button3hitER5Click || fail "missed: fire calls hit"
"$ALIASFI" callees -q prog fire | finds "Button::hit" || fail "only external covers the call"
