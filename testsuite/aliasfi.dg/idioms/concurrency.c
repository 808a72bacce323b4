/* What a kill must not hide: other threads, signal handlers, callbacks and the program's end. */
#include <aliasfi.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
int a, b, c, *by_signal, *by_thread, *by_callback, *at_end, *quiet, numbers[2];
_Thread_local int *own;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
volatile sig_atomic_t done;

static void handler (int number) { by_signal = &b; done = 1; }
static int compare (const void *x, const void *y) { by_callback = &b; return 0; }
static void last (void) { __aliasfi_alias (at_end, &a); }  // { dg-probe "all = may" }
static void leave (int now) { at_end = &a; if (now) exit (0); at_end = &b; }

static void *worker (void *theirs)
{
  own = &b;
  __aliasfi_alias (*(int **) theirs, &a);  // { dg-probe "all = may" }
  pthread_mutex_lock (&lock);
  by_thread = &b;
  pthread_mutex_unlock (&lock);
  return 0;
}

int main (int argc, char **argv)
{
  signal (SIGUSR1, handler);
  by_signal = &a;
  raise (SIGUSR1);
  while (!done)
    ;
  __aliasfi_alias (by_signal, &b);  // { dg-probe "all = may" }

  pthread_t thread;
  own = &a;
  quiet = &c;
  quiet = &a;
  pthread_mutex_lock (&lock);
  pthread_create (&thread, 0, worker, &own);
  by_thread = &a;
  __aliasfi_points_to (by_thread);  // { dg-probe "ssa = {a}" }
  pthread_mutex_unlock (&lock);
  pthread_join (thread, 0);
  __aliasfi_alias (by_thread, &b);  // { dg-probe "all = may" }
  __aliasfi_points_to (quiet);      // { dg-probe "ssa = {a}" }

  by_callback = &a;
  qsort (numbers, argc, sizeof *numbers, compare);
  __aliasfi_points_to (by_callback);  // { dg-probe "all = {a, b}" }

  atexit (last);
  leave (argc);
}
