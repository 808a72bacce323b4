#!/bin/bash
# A compiler may mangle in a way that the demangler does not know. Every format then uses the source's name.
cat > main.cc <<'END'
namespace app {
int compare() asm("_ZN3appQQ7compareE");
int compare() { return 0; }
}
int main() { return app::compare(); }
END
g++ $EMBED main.cc -o prog
"$ALIASFI" callgraph -q prog | finds 'main calls {app::compare}' || fail "the text has the symbol"
"$ALIASFI" callgraph -q --format=json prog | finds '"name": *"app::compare"' || fail "the JSON has the symbol"
"$ALIASFI" callgraph -q --format=dot prog | finds 'label="app::compare"' || fail "the drawing has the symbol"
"$ALIASFI" dump -q prog | finds '^;; Function app::compare ' || fail "the dump has the symbol"
