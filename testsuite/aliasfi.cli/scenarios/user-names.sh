# Users name C++ functions as the demangler does, and hear of a model that matches nothing.
cat > main.cc <<'EOF'
namespace app { void deep() {} void test(int) { deep(); } void test(char *, int) {} void *pool_alloc(); }
extern "C" void *queue_take();
int main() { return !queue_take() + !app::pool_alloc(); }
EOF
g++ $EMBED -c main.cc
idle main.o 'app::deep()' || fail "setup: deep runs without an entry"
runs main.o 'app::deep()' --entry 'app::test(int)' || fail "--entry does not take a demangled name"
idle main.o 'app::deep()' --entry 'app::test(char *, int)' || fail "--entry takes the other overload too"
"$ALIASFI" callees -q main.o 'app::test( int )' | finds 'calls {app::deep()}' || fail "a query does not take a demangled name"
printf 'aliasfi-models 1\nqueue_tak: return = new\npool_alloc: return = new\nqueue_* other: plain\n' > models
"$ALIASFI" callgraph -q --models models main.o 2> notes > graph
diff notes - <<'EOF'
aliasfi: warning: models:2: the model for 'queue_tak' matches no function; did you mean queue_take?
aliasfi: warning: models:3: the model for 'pool_alloc' matches no function; did you mean _ZN3app10pool_allocEv?
EOF
