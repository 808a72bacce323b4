/* Something for each kind of rule: a table of functions, a signal handler, a thread, a cycle and dead code. */
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int total, only_main;
volatile sig_atomic_t stop;
_Atomic int tickets;
struct { int limit, used; } pool = { 4, 0 };
void *kept;

void panic (void) { kept = malloc (1); abort (); }
static void pool_grow (void) { kept = malloc (8); }
static void pool_count (void) { pool.used += pool.limit; }
static void (*const steps[]) (void) = { pool_count, pool_grow };
void dispatch (int i) { steps[i & 1] (); }
void careful (int i) { if (i > 99) panic (); }
void both (int i) { dispatch (i); careful (i); }

void peek (void) { poll (0, 0, 0); }
void linger (void) { poll (0, 0, 1); }
__attribute__ ((section (".ramfunc"))) void in_ram (void) { peek (); }

static void say (void) { puts ("signal"); }
void (*on_stop) (void) = say;
static void on_signal (int n) { stop = n; write (2, "", 0); on_stop (); }
static void *worker (void *p) { total++; tickets++; pool_count (); return p; }

int odd (int);
int (*next) (int) = odd;
int even (int n) { return n == 0 || next (n - 1); }
int odd (int n) { return n != 0 && even (n - 1); }
int leaf (int n) { volatile char room[200]; room[n] = 1; return room[0]; }
void never (void) { linger (); }
void (*forgotten) (void) = never;

int main (int argc, char **argv)
{
  pthread_t thread;
  signal (SIGINT, on_signal);
  pthread_create (&thread, 0, worker, argv);
  both (argc), in_ram (), linger (), leaf (argc);
  only_main = even (argc + 1) + total + tickets + stop;
  return pthread_join (thread, 0);
}
