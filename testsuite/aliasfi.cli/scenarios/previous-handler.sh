# The handler that signal, sigaction or set_new_handler hands back may be one that unknown code has installed.
cat > main.cc <<'EOF'
#include <csignal>
#include <new>
extern "C" {
void start_library();
void own(int) {}
void out_of_memory() {}
void by_signal() { signal(SIGINT, own)(SIGINT); }
void by_sigaction() { struct sigaction old; sigaction(SIGINT, 0, &old); old.sa_handler(SIGINT); }
void by_new() { std::set_new_handler(out_of_memory)(); }
}
int main() { START; by_signal(); by_sigaction(); by_new(); }
EOF
g++ $EMBED -DSTART='start_library()' -c main.cc
for caller in by_signal by_sigaction by_new; do
  calls main.o $caller theirs || fail "$caller lacks the library's handler"
done
g++ $EMBED -DSTART= -c main.cc
exactly main.o by_signal own && exactly main.o by_new out_of_memory || fail "coarse: nothing else installs a handler"
