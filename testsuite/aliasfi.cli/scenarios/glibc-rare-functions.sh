# The rarer functions of glibc carry pointers and call back, and a namesake that no system header declares is unknown.
cat > main.c <<'EOF'
#define _GNU_SOURCE
#include <search.h>
#include <signal.h>
#include <time.h>
struct job { void (*run)(void); };
static void planted(void) {}
static void hashed(void) {}
static void timed(void) {}
static struct job first = {planted}, second = {hashed}, third = {timed};
static int compare(const void *a, const void *b) { return a != b; }
static void visit(const void *node, VISIT order, int depth) { (*(struct job *const *)node)->run(); }
static void look_up(void) { ((struct job *)hsearch((ENTRY){"a"}, FIND)->data)->run(); }
static void expire(union sigval value) { ((struct job *)value.sival_ptr)->run(); }
int main(void) {
  void *root = 0;
  timer_t timer;
  tsearch(&first, &root, compare);
  twalk(root, visit);
  hcreate(8);
  hsearch((ENTRY){"a", &second}, ENTER);
  look_up();
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = expire, .sigev_value.sival_ptr = &third};
  return timer_create(CLOCK_MONOTONIC, &event, &timer);
}
EOF
cat > own.c <<'EOF'
struct session { void (*greet)(void); };
void login(struct session *);
static void greet(void) {}
int main(void) { struct session session = {greet}; login(&session); }
EOF
gcc $EMBED -c main.c own.c
exactly main.o visit planted && exactly main.o look_up hashed && exactly main.o expire timed || fail "a flow is wrong"
calls own.o main greet || fail "the user's login has the model of glibc's"
