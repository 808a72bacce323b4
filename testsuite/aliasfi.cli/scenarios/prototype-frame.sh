#!/bin/bash
# A pushed word is read as a record's field, which has no prototype in the reading unit.
cat > main.c <<'EOF'
#ifdef SECOND
struct frame { void *argument; int (*entry)(); unsigned long status; };
int fire(struct frame *f) { return f->entry(); }
#else
struct frame { void *argument; int (*entry)(void); unsigned long status; };
int fire(struct frame *);
int (*fire_hook)(struct frame *) = fire;
static int hit(void) { return 0; }
static unsigned long stack[3][16];
struct task { unsigned long *top; };
static void push(unsigned long **to, unsigned long *top, int (*f)(void)) { *--top = 1; *--top = (unsigned long)f; *--top = 0; *to = top; }
int main(void) { struct task *t = __builtin_malloc(sizeof *t); push(&t->top, stack[1] + 16, hit); return fire_hook((struct frame *)t->top); }
#endif
EOF
gcc $EMBED -w -O0 -c main.c
cp main.c second.c
gcc $EMBED -w -O0 -DSECOND -c second.c
exactly main.o fire hit second.o || fail "missed: fire calls hit"
