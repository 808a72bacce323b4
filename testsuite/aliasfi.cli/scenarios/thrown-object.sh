# A thrown object escapes only where unknown code may catch it. The library calls what() if nothing does.
cat > main.cc <<'EOF'
#include <exception>
#include <stdexcept>
extern "C" {
void start_library();
void retry() {}
void described() {}
}
struct Failure : std::runtime_error {
  void (*again)() = retry;
  Failure() : std::runtime_error("failed") {}
  const char *what() const noexcept override { described(); return "failure"; }
};
extern "C" void recover(std::exception_ptr kept) {
  try { std::rethrow_exception(kept); } catch (Failure &failure) { failure.again(); }
}
int main() {
  START;
  try { throw Failure(); } catch (...) { recover(std::current_exception()); }
}
EOF
escapes() { "$ALIASFI" callgraph -q --format=json main.o | python3 -c 'import json, sys; sys.exit("retry" not in json.load(sys.stdin)["escaped"])'; }
g++ $EMBED -DSTART= -c main.cc
calls main.o recover retry || fail "the object does not come through an exception_ptr"
runs main.o described || fail "nothing calls what()"
! escapes || fail "coarse: the object escapes, and there is no unknown code"
g++ $EMBED -DSTART='start_library()' -c main.cc
escapes || fail "unknown code cannot catch the object"
