// Pointers to an ifunc's stub and to the library's copy of an inline function, and a second stack.
#include <iostream>
#include <ucontext.h>

static void chosen() {}
extern "C" void (*resolve())() { return chosen; }
void dispatch() __attribute__((ifunc("resolve")));

static ucontext_t first, second;
static char stack[1 << 16];
static void resumed() {}
static void coroutine() {
  swapcontext(&second, &first);
  resumed();
}

int main() {
  void (*volatile pointer)() = dispatch;
  pointer();
  std::cout << std::endl;
  getcontext(&second);
  second.uc_stack = {stack, 0, sizeof stack};
  second.uc_link = &first;
  makecontext(&second, coroutine, 0);
  swapcontext(&first, &second);
  swapcontext(&first, &second);
}
