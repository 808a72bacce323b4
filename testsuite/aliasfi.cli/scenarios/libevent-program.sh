# A program that runs on libevent: each callback has its own cookie, and a traced run finds nothing missing.
cat > main.c <<'EOF'
#include <event.h>
#include <stdlib.h>
#include <sys/socket.h>
struct job { void (*run)(void); };
static struct event_base *base;
static void tick(void) {}
static void parse(void) {}
static void queued(void) {}
static void on_timer(int fd, short what, void *cookie) { ((struct job *)cookie)->run(); }
static void on_read(struct bufferevent *peer, void *cookie) {
  char *line = evbuffer_readln(peer->input, 0, EVBUFFER_EOL_LF);
  if (line && line[0] == 'x') ((struct job *)cookie)->run();
  event_base_loopbreak(base);
}
static void take(struct evbuffer *queue) {
  struct job job;
  evbuffer_remove(queue, &job, sizeof job);
  job.run();
}
int main(void) {
  static struct job ticks = {tick}, parses = {parse};
  struct job later = {queued};
  int ends[2];
  base = event_base_new();
  event_active(event_new(base, -1, 0, on_timer, &ticks), EV_TIMEOUT, 0);
  socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
  struct bufferevent *in = bufferevent_socket_new(base, ends[0], 0), *out = bufferevent_socket_new(base, ends[1], 0);
  bufferevent_setcb(in, on_read, 0, 0, &parses);
  bufferevent_enable(in, EV_READ);
  bufferevent_write(out, "x\n", 2);
  struct evbuffer *queue = evbuffer_new();
  evbuffer_add(queue, &later, sizeof later);
  take(queue);
  return event_base_dispatch(base);
}
EOF
gcc $TRACE $(host_headers) main.c "$RUNTIME" $(host_library event) -o main
./main
"$ALIASFI" verify main aliasfi.trace || fail "the run did what the answer lacks"
exactly main on_timer tick && exactly main on_read parse || fail "coarse: the callbacks share their cookies"
exactly main take queued || fail "a pointer does not come through a buffer"
via main main event_base_dispatch:on_read || fail "the loop does not call the callback"
