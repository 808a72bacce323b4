# Unknown code that gets a base, an event or a buffer may run its callbacks, and may change what they get.
echo 'struct job { void (*run)(void); };' > job.h
cat > main.c <<'EOF'
#include <event.h>
#include "job.h"
void hand_over(void *);
struct event_base *their_base(void);
static void tick(void) {}
static void on_timer(int fd, short what, void *cookie) { ((struct job *)cookie)->run(); }
static void give(struct event_base *base, struct event *event, struct evbuffer *buffer) { hand_over(GIVEN); }
static void drain(struct evbuffer *buffer) { evbuffer_drain(buffer, 1); }
int main(void) {
  static struct job ticks = {tick};
  static struct event timer;
  struct event_base *base = BASE;
  struct evbuffer *buffer = evbuffer_new();
  event_assign(&timer, base, -1, 0, on_timer, &ticks);
  event_add(&timer, 0);
  give(base, &timer, buffer);
  drain(buffer);
}
EOF
build() { gcc $EMBED $(host_headers) -DBASE="$1()" -DGIVEN=$2 -c main.c; }
for case in "event_base_new base" "event_base_new event" "their_base 0"; do
  build $case
  calls main.o give on_timer --models=libevent || fail "$case: the callback does not escape"
  calls main.o on_timer theirs --models=libevent || fail "$case: the cookie does not escape"
done
build event_base_new buffer
calls main.o drain theirs --models=libevent || fail "a buffer that unknown code knows has no callback"
exactly main.o on_timer tick --models=libevent || fail "coarse: the cookie escapes with a buffer"
