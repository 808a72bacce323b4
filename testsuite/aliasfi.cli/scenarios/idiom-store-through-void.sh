#!/bin/bash
# A marshaller fills its typed pointer through `void **`, and the handler takes fewer arguments.
cat > main.c <<'EOF'
struct widget { int state; } widget;
struct closure { void *callback; void *data; } closure;
static int hit(struct widget *widget) { return widget->state; }
__attribute__((noipa)) void bind_to(void (*callback)(void)) { closure.callback = callback; }
__attribute__((noipa)) int fire(struct closure *closure, void *object) {
  int (*marshalled)(void *, int, void *);
  *(void **)&marshalled = closure->callback;
  return marshalled(object, 1, closure->data);
}
int main(void) {
  bind_to((void (*)(void))hit);
  return fire(&closure, &widget);
}
EOF
gcc $EMBED main.c -o prog
./prog || fail "setup: hit did not run"
exactly prog fire hit || fail "missed: fire calls hit"
