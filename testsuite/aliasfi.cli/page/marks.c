/* A program with each mark that the page has. helper.h and steps.inc belong to it. foreign() is built without the
   plugin, and wide.inc is made by build.sh. */
#include <alloca.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "helper.h"

typedef int (*step) (int);
step foreign (step);

struct queue { int *head, *tail; int length; };
int first, second, unused;
struct queue queue = { &first };
static volatile int ticks;
static _Atomic int served;
static step never_set;

__attribute__ ((noipa)) int deep (int n) { volatile char room[900]; room[n] = 1; return room[1]; }
__attribute__ ((noipa)) int through_helper (int n) { return helper (n) + 1; }
__attribute__ ((noipa)) int recurs (int n) { return n > 1 ? recurs (n - 1) + recurs (n - 2) : n; }
__attribute__ ((noipa)) int grows (int n) { volatile char *room = alloca (n); room[0] = 1; return *room; }
__attribute__ ((noipa)) int above_both (int n) { return recurs (n) + grows (n); }
int never_called (void) { return deep (1); }

__attribute__ ((noipa)) int
includes (int n)
{
  n += deep (n);
#include "steps.inc"
  switch (n)
    {
    case 1:
      return deep (1);
    default:
      {
        return deep (2);
      }
    }
}

#include "wide.inc"

static void on_signal (int number) { ticks++; printf ("%d\n", number); }

static void *worker (void *given)
{
  struct queue *own = given;
  own->tail = &second;
  *own->head = ticks;
  served++;
  return (void *) (long) through_helper (own->length);
}

int main (int argc, char **argv)
{
  pthread_t thread;
  signal (SIGINT, on_signal);
  for (int i = 0; i < argc; i++)
    pthread_create (&thread, NULL, worker, &queue);
  queue.length = served;
  if (never_set)
    never_set (argc);
  wide[0] = foreign (deep);
  return above_both (argc) + includes (argc) + call_wide (argc);
}
