#!/bin/bash
# A class in a namespace can be named with that or without, and `unused` says which of its destructors it means.
cat > main.cc <<'EOF'
namespace app { struct Shape { int sides; virtual ~Shape(); }; Shape::~Shape() {} }
int main() {
  app::Shape shape, *chosen = &shape;
  chosen->sides = 3;
}
EOF
g++ $EMBED main.cc -o prog
for name in Shape.sides app::Shape.sides; do
  "$ALIASFI" writers -q prog $name | finds '^main.cc:4:' || fail "no writer of $name"
done
"$ALIASFI" unused -q prog > unused
grep -q '~Shape.*(the variant that delete calls)$' unused || fail "no variant in: $(cat unused)"
