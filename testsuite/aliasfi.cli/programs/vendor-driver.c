/* A vendor's driver with an interrupt handler. The tests build it without the plugin. */
#include <stdio.h>
#include <stdlib.h>

static void (*callback) (void);
void *buffer;
int ticks;

void set_callback (void (*function) (void)) { callback = function; }

void
tick (void)
{
  ticks++;
#if defined ALLOCATES
  buffer = malloc (8);
#elif defined CALLS_BACK
  callback ();
#elif defined PRINTS
  puts ("tick");
#endif
}
