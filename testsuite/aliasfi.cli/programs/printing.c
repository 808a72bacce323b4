/* Prints integers and text. -D chooses a way to print a floating-point number too. */
#include <stdarg.h>
#include <stdio.h>
volatile int count;
void show (void);

__attribute__ ((noipa)) static void report (const char *format, ...)
{
  va_list list;
  va_start (list, format);
  vprintf (format, list);
  va_end (list);
}

int main (void)
{
  printf ("%d %s\n", count, "rounds");
  report ("%u\n", count);
#ifdef DIRECT
  printf ("%f\n", count * 1.5);
#endif
#ifdef WRAPPED
  report (count ? "%f\n" : "%g\n", count * 1.5);
#endif
#ifdef FOREIGN
  show ();
#endif
}
